# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A script defines test_NAME functions and ends with run_tests. Each runs in a
# subshell and an empty folder of its own, and fails at its first failing command.

ROOT=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
WHET=${WHET:-$ROOT/build/whet}
SKIPPED=77
MEASURES='This test measures the machine.'
MOST_TRIES=3

fail() {
	echo "$*" >&2
	return 1
}

skip_without() {
	echo "# needs $1" >&3
	exit $SKIPPED
}

# Root, with BPF, network namespaces and TUN. Finding out takes over half a
# second, so a script's later tests take the first one's word.
need_root() {
	[ ! -e "$root_proof" ] || return 0
	"$WHET" doctor -j | jq -e '[.checks[] |
		select(.name == "struct-ops" or .name == "namespaces").ok] | all' \
		>/dev/null || skip_without root
	: >"$root_proof"
}

# The same, for a test that others may run beside: it only puts programs before
# the verifier.
need_verifier() {
	need_root
}

need_mahimahi() {
	need_root
	"$WHET" doctor -j | jq -e '.checks[] | select(.name == "mahimahi").ok' \
		>/dev/null || skip_without mahimahi
}

need_traces() {
	[ -e "${WHET_TEST_LINKS-}/reference.tsv" ] || skip_without traces
}

# For a test of real flows, page accesses or deadlines, whose figures other work
# can spoil. It is tried again if it fails, and the report says so.
measures_the_machine() {
	echo "$MEASURES"
}

# exits STATUS COMMAND...: keeps its output in the files "out" and "err".
exits() {
	local wanted=$1 status=0

	shift
	"$@" >out 2>err || status=$?
	[ "$status" -eq "$wanted" ] ||
		fail "$* exited $status, not $wanted: $(cat err)"
}

has() {
	grep -qE -- "$2" "$1" || fail "no /$2/ in $1: $(cat "$1")"
}

# holds FILTER: true of the JSON in "out".
holds() {
	jq -e "$1" out >/dev/null || fail "not true: $1 of $(tr -d '\t\n' <out | cut -c -4000)"
}

# eventually COMMAND...: within 20 seconds.
eventually() {
	for _ in $(seq 200); do
		"$@" && return
		sleep 0.1
	done
	fail "never true: $*"
}

# policy FILE BODY: a policy whose cwnd() has this body, from line 4 on.
policy() {
	printf '#include <whet/cc.h>\ns64 cwnd(const struct cc_ctx *c)\n{\n%s\n}\n' \
		"$2" >"$1"
}

# cache_policy FILE BODY [SETTINGS]: likewise for score().
cache_policy() {
	printf '#include <whet/cache.h>\n%s\ndouble score(const struct cache_ctx *c)\n{\n%s\n}\n' \
		"${3-}" "$2" >"$1"
}

# sized_trace FILE [REQUESTS]: a skewed mix, with sizes from 100 to 10,000.
sized_trace() {
	"$WHET" trace generate zipf:4+loop+scan --objects 2000 --size 100 --max-size 10000 \
		--requests "${2:-20000}" -o "$1" >/dev/null
}

# whet as a user without privilege, who may write to the current folder.
unprivileged_whet() {
	if [ "$(id -u)" -ne 0 ]; then
		"$WHET" "$@"
		return
	fi
	cp "$WHET" whet
	chmod a+rwx . whet
	setpriv --reuid 65534 --regid 65534 --clear-groups ./whet "$@"
}

stop_jobs() {
	local pid

	for pid in $(jobs -p); do
		kill -KILL "$pid" 2>/dev/null || true
	done
	wait 2>/dev/null
}

# A script may define this again.
clean_up() {
	:
}

# deserves_another_try STATUS TRY LOG
deserves_another_try() {
	(($1 != 0 && $1 != SKIPPED && $2 < MOST_TRIES)) &&
		grep -qxF "$MEASURES" "$3" && ! grep -qE 'Sanitizer|runtime error' "$3"
}

run_tests() {
	local name folder log root_proof try status

	log=$(mktemp)
	root_proof=$log.root
	for name in ${ONLY:-$(compgen -A function test_)}; do
		for ((try = 1; ; try++)); do
			folder=$(mktemp -d)
			(
				set -eo pipefail
				cd "$folder"
				trap 'stop_jobs; clean_up' EXIT
				"$name"
			) 3>&1 >"$log" 2>&1
			status=$?
			rm -rf "$folder"
			deserves_another_try $status $try "$log" || break
			echo "# again: $name: $(tail -n 1 "$log" | cut -c -300)"
		done
		case $status in
		0) echo "ok - $name" ;;
		"$SKIPPED") echo "ok # SKIP $name" ;;
		*)
			echo "not ok - $name"
			sed 's/^/#   /' "$log"
			;;
		esac
	done
	rm -f "$log" "$root_proof"
}
