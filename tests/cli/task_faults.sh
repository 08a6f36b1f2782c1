#!/bin/bash
# SPDX-License-Identifier: MIT
# Evaluators that misbehave, and what they may see.
# shellcheck disable=SC2016 # the evaluators' shells expand their own commands
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/task.sh
. "$ROOT/tests/support/task.sh"
# shellcheck source=tests/support/llm.sh
. "$ROOT/tests/support/llm.sh"
enter_own_network "$@"

# Both leave the group, and one loses its parent.
STRAY='setsid sleep 600 & echo $! >>../pids; (setsid sleep 600 & echo $! >>../pids)'

all_are_gone() {
	local pid

	[ -s pids ] || return
	while read -r pid; do
		[ ! -e "/proc/$pid" ] || return
	done <pids
}

costs_one_candidate() {
	answer bad.c 777
	exits 0 "$WHET" search t --from bad.c --candidates 2 --tune 0 -o r -j
	holds '.failures | length == 1 and .[0].count == 1'
	exits 0 "$WHET" show r
	has out "^Candidate 0 failed: on shifting, the evaluator $1"
	has r/report.html "$1"
}

# fails_with MESSAGE
fails_with() {
	answer bad.c 777
	exits 1 "$WHET" eval t --policy bad.c
	has err "bad.c: on shifting, the evaluator $1"
	rm -r t
}

test_c_crashes() {
	new_task value
	sabotage 'printf("at step %d", step); *(volatile int *)0 = 0;'
	costs_one_candidate 'crashed \(Segmentation fault\); it printed: at step 0'
}

test_c_faults() {
	new_task value
	sabotage 'for (;;) puts("again");'
	sed -i 's/^source.*/&\ntimeout = 300ms/' t/task.ini
	fails_with 'ran past its timeout of 300ms'
	new_task value
	sabotage 'abort();'
	fails_with 'crashed \(Aborted\)'
	new_task value
	sabotage 'idle = NAN;'
	fails_with 'gave NaN for idle'
	new_task value
	sabotage 'return;'
	fails_with 'gave no number for idle'
	new_task value
	sabotage 'pid_t child = fork(); printf("fork gave %d", child); _exit(3);'
	fails_with 'exited with status 3; it printed: fork gave -1$'
}

test_command_crashes() {
	command_task "$STRAY; echo out of luck >&2; kill -SEGV 0"
	costs_one_candidate 'crashed \(Segmentation fault\); it printed: out of luck'
	all_are_gone
}

test_command_leaves_children() {
	command_task "$STRAY; echo started a server"
	costs_one_candidate 'left a process running.*; it printed: started a server'
	all_are_gone
}

test_helper_may_end_just_after_the_command() {
	command_task '(while kill -0 $$; do sleep 0.05; done; touch ../ended) 2>&- & :'
	answer bad.c 777
	exits 0 "$WHET" eval t --policy bad.c
	[ -e ended ]
}

test_answer_follows_an_unfinished_line() {
	command_task 'printf "{\"step\": 1}\n{working}... "'
	answer bad.c 777
	exits 0 "$WHET" eval t --policy bad.c
}

test_command_faults() {
	command_task 'printf "junk\033[2J\0"; exit'
	fails_with 'printed no JSON object of finite numbers; it printed: junk \[2J\?$'
	command_task 'seq 1000; echo the last word; exit 1'
	fails_with 'exited .* 1000 \| the last word$'
	command_task 'set -- 0 NaN 0'
	fails_with 'printed no JSON .*"idle": NaN'
	command_task 'set -- 0 null 0'
	fails_with 'gave no number for idle'
	command_task 'yes'
	sed -i 's/^command.*/&\ntimeout = 300ms/' t/task.ini
	fails_with 'ran past its timeout'
	command_task 'echo "{\"bad_input\": \"no rate\", \"line\": 12}"; exit'
	exits 2 "$WHET" eval t --policy bad.c
	has err '^whet: shifting:12: no rate$'
}

test_no_seed_has_a_score() {
	command_task 'echo broken; exit 4'
	answer t/seeds/last.c 777
	exits 1 "$WHET" search t -o r
	has err 'no seed could be scored; .*status 4; it printed: broken'
	[ ! -e r ]
}

test_junk_is_shown_as_text() {
	command_task 'printf "junk\377\302\233"; exit'
	answer t/seeds/last.c 777
	exits 1 "$WHET" task check t
	has out 'it printed: junk'
	! LC_ALL=C grep -aP '\xff|\xc2\x9b' out || fail "junk reached the terminal"
	exits 1 "$WHET" eval t --policy last -j
	has out 'it printed: junk'
	iconv -f UTF-8 -t UTF-8 out >/dev/null
}

test_nothing_outlives_whet() {
	local whet

	mkdir scratch
	command_task "$STRAY; touch ../waits; sleep 600"
	answer bad.c 777
	TMPDIR=$PWD/scratch setsid "$WHET" eval t --policy bad.c &
	whet=$!
	eventually test -e waits
	kill -KILL -- "-$whet"
	eventually all_are_gone
	eventually rmdir scratch
}

test_command_sees_no_key() {
	command_task 'env >../seen'
	printf '[settings]\ndepth = 8, 1, 64\n' >>t/task.ini
	answer bad.c 777
	sed -i '1a const s64 depth = 9;' bad.c
	OPENAI_API_KEY=sk-secret ANTHROPIC_API_KEY=sk-secret exits 0 "$WHET" eval t --policy bad.c
	has seen '^WHET_SETTING_depth=9$'
	has seen '^WHET_TEXT=100$'
	! grep sk-secret seen || fail "it saw a key"
}

test_command_runs_as_the_invoking_user() {
	[ "$(id -u)" -eq 0 ] || skip_without root
	command_task 'id -u; exit 1'
	chmod a+rx .
	SUDO_UID=65534 SUDO_GID=65534 fails_with 'exited with status 1; it printed: 65534$'
}

test_model_hears_of_a_failure() {
	new_task value
	sabotage 'puts("too many workers"); abort();'
	answer code.c 777
	printf '```c\n%s\n```\n' "$(cat code.c)" >bad
	answer code.c 'c->average * 1.2@N@1'
	printf '```c\n%s\n```\n' "$(cat code.c)" >good
	# This strategy asks for a round of 25 only when the one before has its scores.
	start_llm_server --cycle reply:bad reply:good
	exits 0 "$WHET" search t --llm openai:m --llm-url "$LLM_URL/v1" --strategy paper \
		--budget-requests 27 -o r -j
	holds '.verdict.outcome == "win" and .llm.accepted > 1'
	query r 'SELECT prompt FROM exchanges' >prompts
	has prompts 'got no score: .*it printed: too many workers'
	query r 'SELECT text FROM instructions' >instructions
	has instructions 'Demand is noisy'
	has instructions 'workers without a request'
}

run_tests
