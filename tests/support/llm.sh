# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# For scripts that talk to tests/tools/llm_server.c, whose head lists its steps.
#
#   . "$(dirname "$0")/../support/lib.sh"
#   . "$(dirname "$0")/../support/llm.sh"
#   enter_own_network "$@"
#
#   test_example() {
#           start_llm_server --cycle reply:good.txt status:500 drop
#           "$WHET" search ... --llm openai:any --llm-url "$LLM_URL/v1"
#           [ "$(llm_events request | wc -l)" -eq 3 ]
#   }
#
# Anthropic's base is $LLM_URL itself.

# Runs the calling script again in a network namespace that has only loopback,
# and without the user's keys. Root stays real root, which BPF needs.
enter_own_network() {
	local flags=-rn

	unset OPENAI_API_KEY OPENAI_BASE_URL ANTHROPIC_API_KEY ANTHROPIC_AUTH_TOKEN \
		ANTHROPIC_BASE_URL {http,https,all}_proxy {HTTP,HTTPS,ALL}_PROXY
	if [ "${WHET_OWN_NETWORK-}" = $$ ]; then
		ip link set lo up
		return
	fi
	[ "$(id -u)" -ne 0 ] || flags=-n
	if unshare $flags true 2>/dev/null; then
		WHET_OWN_NETWORK=$$ exec unshare $flags "$BASH" "$0" "$@"
	fi
}

need_own_network() {
	[ "${WHET_OWN_NETWORK-}" = $$ ] || skip_without root
}

# start_llm_server [options] STEP...: sets LLM_URL, LLM_PORT and LLM_PID. The log
# is $LLM_LOG, or else llm.log. The server ends with the shell that calls this.
start_llm_server() {
	local pipe

	need_own_network
	pipe=$(mktemp -u)
	mkfifo "$pipe"
	"$(dirname "$WHET")/tests/tools/llm_server" --log "${LLM_LOG:-llm.log}" "$@" >"$pipe" &
	LLM_PID=$!
	read -r LLM_PORT <"$pipe" || true
	rm "$pipe"
	export LLM_URL=http://127.0.0.1:$LLM_PORT
	[ -n "$LLM_PORT" ]
}

stop_llm_server() {
	kill "$LLM_PID" 2>/dev/null || true
	wait "$LLM_PID" 2>/dev/null || true
}

# llm_events request|reply|probe: those lines of the log.
llm_events() {
	jq -c --arg event "$1" 'select(.event == $event)' "${LLM_LOG:-llm.log}"
}
