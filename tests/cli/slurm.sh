#!/bin/bash
# SPDX-License-Identifier: MIT
# The executors, and islands on them, with a real Slurm in private namespaces.
# shellcheck disable=SC2016 # the jobs' shells expand their own commands
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/slurm.sh
. "$ROOT/tests/support/slurm.sh"
# shellcheck source=tests/support/llm.sh
. "$ROOT/tests/support/llm.sh"
with_cluster "$@"
# The cluster's network serves for the model too.
[ -z "$CLUSTER" ] || WHET_OWN_NETWORK=$$

RUN_JOBS=$(dirname "$WHET")/tests/tools/run_jobs
SEARCH=("$WHET" search cache --trace t.csv --capacity 10% --tune 0 --jobs 1 --islands 2)
ODD=$'it\'s a "50%a" \\ $HOME `x`;\r\n#PBS -q none\né'
# In a job's command, $0 is its number. This one ends when it is told to.
PATIENT='echo $$ >>pid.$0; until [ -e go ]; do sleep 0.1; done; touch done.$0'

clean_up() {
	[ -z "$CLUSTER" ] || reset_cluster
}

lines_are() {
	[ "$(cat "${@:2}" 2>/dev/null | wc -l)" -eq "$1" ]
}

is_gone() {
	[[ $(ps -o stat= -p "$1") != [^Z]* ]]
}

text_stays_text() {
	mkdir "$ODD"
	cd "$ODD"
	touch done.1
	KEY=sk-secret exits 0 "$RUN_JOBS" "$1" "$PWD/$ODD" 4 -- sh -c \
		'printf %s "$0" >word.$2; echo "$KEY$1" >key.$2; echo log $2 >&2; touch done.$2' \
		"$ODD" ''
	printf %s "$ODD" | cmp - word.3
	has key.0 '^sk-secret$'
	has "$ODD/2.log" '^log 2$'
	has out '^4 done, 0 running, 0 waiting$'
	[ ! -e word.1 ] || fail "a job that was done ran again"
	! grep -r sk-secret "$ODD" || fail "the key was written down"
}

test_local_text_stays_text() {
	text_stays_text local
}

test_slurm_text_stays_text() {
	need_slurm
	text_stays_text slurm
	lines_are 1 err
	has err 'Submitted Slurm job [0-9]+_\[0,2-3\]'
}

bad_input_ends_all() {
	exits 2 "$RUN_JOBS" "$1" "$PWD/jobs" 2 -- sh -c \
		'[ $0 = 0 ] || exec sleep 600; echo $$ >>pid.0; seq 20; exit 2'
	has err 'job 0 of the test exited with status 2.*jobs/0.log ends with'
	[ "$(tail -n 6 err | grep -cx '[0-9]*')" -eq 5 ]
	lines_are 1 pid.0
}

test_local_bad_input_ends_all() {
	bad_input_ends_all local
}

test_slurm_bad_input_ends_all() {
	need_slurm
	bad_input_ends_all slurm
	queue_is 0
}

test_attempts_are_bounded() {
	exits 1 "$RUN_JOBS" local "$PWD/failing" 1 -- sh -c 'echo no; exit 1'
	lines_are 3 failing/0.log
	has err '^  no$'
	exits 3 "$RUN_JOBS" local "$PWD/killed" 1 -- sh -c 'echo no; kill -KILL $$'
	has err 'ended by signal 9 \(attempt 10\)'
	exits 3 "$RUN_JOBS" local "$PWD/idle" 1 -- true
	has err 'exited without its result .* wrote nothing'
	exits 3 "$RUN_JOBS" local "$PWD/missing" 1 -- ./nothing
	has err 'nothing: No such file'
}

test_local_jobs_take_turns() {
	local processor

	processor=$(taskset -cp $$ | grep -o '[0-9]*$')
	exits 0 taskset -c "$processor" "$RUN_JOBS" local "$PWD/jobs" 3 -- sh -c \
		'mkdir turn || exit 2; sleep 0.05; rmdir turn; touch done.$0'
	has out '^0 done, 1 running, 2 waiting$'
}

test_local_jobs_end_with_whet() {
	"$RUN_JOBS" local "$PWD/jobs" 1 -- sh -c "trap 'touch wound-up; exit' TERM; $PATIENT" &
	eventually test -s pid.0
	kill -INT $!
	wait $!
	[ -e wound-up ]

	rm pid.0
	"$RUN_JOBS" local "$PWD/jobs" 1 -- sh -c "$PATIENT" &
	eventually test -s pid.0
	kill -KILL $!
	eventually is_gone "$(cat pid.0)"
}

test_slurm_jobs_are_adopted_by_their_folder_only() {
	need_slurm
	"$RUN_JOBS" slurm "$PWD/jobs" 2 -- sh -c "$PATIENT" &
	eventually lines_are 2 pid.0 pid.1
	kill -KILL $!

	# A copy has jobs of its own, which wait, and cancels only those.
	cp -r jobs copy
	"$RUN_JOBS" slurm "$PWD/copy" 2 --partition=closed -- false 2>copy.err &
	eventually grep -q 'waiting: PartitionDown' copy.err
	kill -INT $!
	wait $!
	queue_is 2

	SQUEUE_PARTITION=other "$RUN_JOBS" slurm "$PWD/jobs" 2 -- false 2>err &
	eventually grep -q 'still has 2 of the jobs' err
	touch go
	wait $!
	lines_are 2 pid.0 pid.1
	lines_are 1 err
}

test_slurm_controller_may_be_away() {
	need_slurm
	"$RUN_JOBS" slurm "$PWD/jobs" 1 -- sh -c "$PATIENT" 2>err &
	eventually test -s pid.0
	stop_controller
	eventually grep -q 'does not answer; waiting' err
	start_controller
	touch go
	wait $!
	lines_are 1 pid.0
}

test_slurm_node_may_fail() {
	need_slurm
	"$RUN_JOBS" slurm "$PWD/jobs" 1 -- sh -c "$PATIENT" 2>err &
	eventually test -s pid.0
	scontrol update nodename=localhost state=down reason=test
	kill -KILL "$(cat pid.0)" 2>/dev/null || true
	# It may have come back by itself.
	scontrol update nodename=localhost state=resume || node_is_up
	eventually lines_are 2 pid.0
	touch go
	wait $!
	has err 'job 0 of the test lost its node; starting it again'
}

# sbatch times out though the job was taken, and the job's file comes late.
test_slurm_delays_start_no_doubles() {
	need_slurm
	mkdir bin
	printf '#!/bin/sh\n%s "$@"\necho Socket timed out >&2\nexit 1\n' \
		"$(command -v sbatch)" >bin/sbatch
	chmod +x bin/sbatch
	PATH=$PWD/bin:$PATH "$RUN_JOBS" slurm "$PWD/jobs" 1 -- sh -c \
		'echo $$ >>pid.$0; until [ -e go ]; do sleep 0.1; done' 2>err &
	eventually grep -q 'still has 1 of the jobs' err
	touch go
	eventually queue_is 0
	sleep 1
	touch done.0
	wait $!
	lines_are 1 err
	lines_are 1 pid.0
}

test_slurm_options() {
	need_slurm
	exits 2 "$RUN_JOBS" slurm "$PWD/jobs" 1 --partition=nowhere -- true
	has err 'invalid partition'
	exits 2 "$RUN_JOBS" slurm "$PWD/jobs" 1 other -- true
	has err 'no option of sbatch'
	exits 2 "$RUN_JOBS" slurm "$PWD/jobs" 1 -Melsewhere -- true
	has err SLURM_CLUSTERS
	exits 2 "$RUN_JOBS" slurm "$PWD/jobs" 1 --test-only -- true
	has err 'no job id'
	queue_is 0
}

query() {
	sqlite3 -cmd '.timeout 10000' "$1/run.db" "$2"
}

has_begun() {
	[ -n "$(query "$1" 'SELECT 1 FROM generations' 2>/dev/null)" ]
}

# task RUN N: Slurm's name for the job of an island, from RUN.err.
task() {
	sed -n "s/^Submitted Slurm job \([0-9]*\).*/\1_$2/p;T;q" "$1.err"
}

# halt RUN N: it has stored something, and cannot finish until it is let go on.
halt() {
	eventually has_begun "$1/islands/$2"
	scancel --batch --signal=STOP "$(task "$1" "$2")"
}

test_islands_end_alike_whatever_is_killed() {
	local rows='SELECT * FROM candidates; SELECT * FROM finalists' whet

	need_slurm
	sized_trace t.csv 2000
	exits 0 "${SEARCH[@]}" --candidates 180 -o here
	"${SEARCH[@]}" --candidates 180 --executor slurm -o run 2>run.err &
	whet=$!
	halt run 0 &
	halt run 1
	wait $!
	kill -KILL $whet
	wait $whet || true

	"$WHET" search --resume run -j >out 2>err &
	eventually grep -q 'still has 2 of the jobs' err
	kill -KILL "$(pgrep -of 'resume .*/run/islands/0( |$)')"
	scancel "$(task run 1)"
	wait $!
	has err 'job 0 of whet was ended by signal 9; starting it again'
	has err 'job 1 of whet was cancelled; starting it again'
	holds '.candidates == 180 and .verdict.outcome'
	[ "$(query run 'SELECT count(DISTINCT island) FROM generations')" -eq 2 ]
	cmp here/best.c run/best.c
	cmp <(query here "$rows") <(query run "$rows")
}

test_a_users_task_runs_on_slurm() {
	need_slurm
	"$WHET" task new t --kind value
	exits 0 "$WHET" search ./t --executor slurm --islands 2 --jobs 1 --candidates 2 \
		--tune 0 -o run -j
	holds '.stopped_by == "islands" and .candidates == 2 and .verdict.baseline == "last"'
}

test_ctrl_c_cancels_the_islands_and_gives_a_winner() {
	need_slurm
	sized_trace t.csv 2000
	# The node has room for one of them.
	"${SEARCH[@]}" --time 1h --executor slurm --slurm-option=--partition=other \
		--slurm-option=--exclusive -o "$ODD" -j >out &
	eventually has_begun "$ODD/islands/0"
	[ "$(squeue --noheader --array --format='%P %l' | uniq)" = 'other 1:10:00' ]
	queue_is 1 --states=PENDING
	kill -INT $!
	wait $!
	queue_is 0
	holds '.stopped_by == "interrupt" and .candidates > 0 and .verdict.outcome'
	exits 0 "$WHET" eval cache --trace t.csv --capacity 10% --policy "$ODD/best.c"
}

test_islands_get_the_key_and_share_the_budget() {
	need_slurm
	sized_trace t.csv 2000
	cache_policy good 'return c->victim_score + pow(c->count, 1.@N@1) * 1000 / c->size;'
	start_llm_server reply:good
	unset {http,all}_proxy ALL_PROXY
	OPENAI_API_KEY=sk-secret exits 0 "${SEARCH[@]}" --executor slurm --llm openai:m \
		--llm-url "$LLM_URL/v1" --llm-only --budget-requests 5 -o run -j
	holds '.llm.requests == 5 and .llm.accepted == 5'
	[ "$(llm_events request | jq -r .auth | grep -c sk-secret)" -eq 5 ]
	! grep -r sk-secret run || fail "the key was written down"
}

test_a_library_is_the_same_from_slurm() {
	local build=("$WHET" library build cache --trace "t.csv,loop.csv" --capacity 10%
		--candidates 8 --tune 0 --jobs 1)

	need_slurm
	sized_trace t.csv 2000
	"$WHET" trace generate loop --objects 100 --requests 1000 -o loop.csv >/dev/null
	exits 0 "${build[@]}" -o here
	exits 0 "${build[@]}" --executor slurm -o there
	has err 'Submitted Slurm job [0-9]+_\[0-1\]'
	diff -r -x runs here there
}

test_a_library_gets_the_key_and_shares_the_budget() {
	need_slurm
	sized_trace t.csv 2000
	cache_policy good 'return c->victim_score + pow(c->count, 1.@N@1) * 1000 / c->size;'
	"$WHET" trace generate loop --objects 100 --requests 1000 -o loop.csv >/dev/null
	start_llm_server reply:good
	unset {http,all}_proxy ALL_PROXY
	OPENAI_API_KEY=sk-secret exits 0 "$WHET" library build cache --trace t.csv,loop.csv \
		--capacity 10% --tune 0 --llm openai:m --llm-url "$LLM_URL/v1" --llm-only \
		--budget-requests 3 -o lib
	[ "$(llm_events request | jq -r .auth | grep -c sk-secret)" -eq 3 ]
	! grep -r sk-secret lib || fail "the key was written down"
}

test_without_slurm_nothing_is_begun() {
	sized_trace t.csv 2000
	exits 3 env PATH=/nowhere "${SEARCH[@]}" --executor slurm -o run
	has err 'sbatch is not in PATH.*--executor local'
	[ ! -e run ]
	exits 2 "${SEARCH[@]}" --executor pbs -o run
	has err 'there are local, slurm'
}

run_tests
