#!/bin/bash
# SPDX-License-Identifier: MIT
# Tasks that users write: making, checking, searching and resuming them.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/task.sh
. "$ROOT/tests/support/task.sh"

QUICK=(--candidates 4 --tune 0 -j)

wins_as_written() {
	exits 0 "$WHET" task new 'My Task' --kind "$1" -j
	holds '.task == "my_task" and (.files | index("whet/my_task.h"))'
	[ "$(cat 'My Task'/{task.ini,prompt.md,whet/*,seeds/*} | wc -l)" -lt 60 ]
	sed -i -E 's/^(#define (STEPS|JOBS)) .*/\1 20000/' 'My Task/evaluator.c'
	exits 0 "$WHET" task check 'My Task' -j
	holds '.ok and (.checks | length) == 6'
	exits 0 "$WHET" search 'My Task' --candidates 40 --tune 1 -o r -j
	holds '.verdict | .outcome == "win" and .gain > 0.05 and (.simulated | length) == 2'
	exits 2 "$WHET" task new 'My Task' --kind "$1"
	has err 'is not empty'
}

test_new_value_wins() {
	wins_as_written value
}

test_new_rank_wins() {
	wins_as_written rank
}

test_evaluator_is_found_in_its_own_folder() {
	echo '#error a stranger' >evaluator.c
	exits 0 "$WHET" task new 'My "Task"' --kind value
	exits 0 "$WHET" eval 'My "Task"' --policy last
	exits 0 "$WHET" eval cpufreq --policy ondemand
}

test_list_and_copy() {
	exits 0 "$WHET" task new g --from cpufreq
	diff -r g "$ROOT/templates/cpufreq"
	exits 0 "$WHET" task list -j
	holds '[.tasks[] | select(.name == "cpufreq").origin] == ["example", "folder"]'
	holds '[.tasks[].name] | index("cc") and (any(test("skeleton")) | not)'
	exits 2 "$WHET" task new h --from cc
	exits 2 "$WHET" task new h
	[ ! -e h ]
}

# mistake EDIT MESSAGE: in the manifest of format 1.
mistake() {
	sed -E "$1" "$ROOT/tests/data/task-format-1.ini" >t/task.ini
	exits 2 "$WHET" task check t
	has err "t/task.ini:$2"
}

test_mistakes_have_lines() {
	new_task value
	mistake 's/^kind/knid/' '4: \[task\] has no key "knid"; its keys are'
	mistake 's/= value/= values/' '4: kind is "values"; give one of value, rank'
	mistake '/^kind/d' '1: \[task\] lacks a line such as "kind'
	mistake 's/^name = t/name = cc/' '3: a task cannot be called'
	mistake 's/^name = t/name = u/' '3: t/whet/u.h: No such file'
	mistake 's/4 \* missing/4 * late/' '5: cannot read .* at "late\)"; .* idle, missing'
	mistake 's/^format = 1/format = 2\nnovelty = 1/' '2: this is format 2.*newer whet'
	mistake 's/^kind.*/&\nmechanism = full-sort/' '5: mechanism is for kind = rank'
	mistake 's/^kind.*/&\n&/' '5: kind is on line 4 already'
	mistake 's/^kind.*/&\nrequired = choose/' '5: the header declares no choose'
	mistake 's/^\[evaluator/[evaluators/' '6: there is no section'
	mistake 's/evaluator.c/gone.c/' '7: t/gone.c: No such file'
	mistake 's/^timeout.*/command = true/' '8: .*both a source and a command'
	mistake 's/= 20s/= soon/' '8: timeout is "soon"; give a time'
	mistake 's/^idle.*/idle/' '10: this is neither'
	mistake 's/^shifting.*/file = gone.csv/' '13: t/gone.csv: No such file'
	mistake 's/1, 50/0.5, 50/' '15: workers is "0.5, 50"; give .* whole numbers'
}

test_sources_have_lines() {
	new_task value
	sed -i 's/idle +=/idel +=/' t/evaluator.c
	exits 2 "$WHET" task check t
	has err "t/evaluator.c:[0-9]+:[0-9]+: error: .*'idel'"
	sed -i 's/c->demand/c->need/' t/seeds/last.c
	exits 1 "$WHET" task check t
	has err 't/seeds/last.c:7:[0-9]+: error'
	sed -i 's/double demand/bool demand/' t/whet/t.h
	exits 2 "$WHET" task check t
	has err "t/whet/t.h:9: unknown type name 'bool'"
}

test_manifest_as_people_save_it() {
	new_task value
	cp "$ROOT/tests/data/task-format-1.ini" t/task.ini
	"$WHET" eval t --policy all --csv >clean
	{
		printf '\xef\xbb\xbf'
		sed -E -e "s/^objective = (.*)/objective = \"\1$(printf ' + 0%.0s' {1..100})\"/" \
			-e 's/.*/\t& # a note\r/' "$ROOT/tests/data/task-format-1.ini"
	} >t/task.ini
	"$WHET" eval t --policy all --csv | cmp - clean
}

test_instances_and_objective() {
	new_task value
	echo 50 | gzip >calm.gz
	sed -i 's/^shifting.*/&\nfifty = 50/' t/task.ini
	exits 0 "$WHET" eval t --trace fifty,calm.gz,shifting --objective=-idle --policy last -j
	holds '.results | .[0].score == .[1].score and .[0].score != .[2].score'
	holds '.results[0] | .score == -.metrics.idle'
	echo none >bad
	exits 2 "$WHET" search t --trace fifty,bad -o r
	has err '^whet: bad: give the mean steps'
	[ ! -e r ]
	cp calm.gz again.gz
	exits 2 "$WHET" search t --trace calm.gz,again.gz -o r
	has err 'are the same'
}

test_mechanisms() {
	local mechanism

	new_task rank
	sed 's/c->weight/c->weight * c->age/' t/seeds/heaviest.c >aged.c
	for mechanism in full-sort priority-queue sample-sort; do
		sed -i "s/^mechanism.*/mechanism = $mechanism/" t/task.ini
		[ $mechanism != sample-sort ] || sed -i 's/^mechanism.*/&\nsamples = 5000/' t/task.ini
		"$WHET" eval t --policy aged.c -j | jq '.results[0].score' >$mechanism
	done
	# A sample of all is a full sort; a priority queue keeps the ages that it was given.
	jq -se '(.[0] - .[1] | fabs) < 1 and .[2] < .[0] - 1' full-sort sample-sort priority-queue
}

# flagged EDIT CHECK: with this edit of the evaluator.
flagged() {
	sed -E "$1" sound.c >t/evaluator.c
	exits 1 "$WHET" task check t -j
	holds "[.checks[] | select(.ok | not).name] == [\"$2\"]"
}

test_check_finds_flaws() {
	new_task value
	cp t/evaluator.c sound.c
	flagged 's|idle / steps|NAN|' runs
	flagged 's|<math.h>|&\n#include <time.h>|; s|idle / steps|& + clock() % 1000 / 1e3|' repeatable
	flagged 's|idle / steps|& + 9000 * whet_random()|' noise
	flagged 's|decide\(&c\)|100|' policy
	flagged 's|idle / steps|0|' constant
	flagged 's|whet_random\(\)|drand48()|; s|run->to - run->from|1.0|' held-out
	exits 0 "$WHET" search t "${QUICK[@]}" -o r
	holds '.verdict | .outcome != "win" and (.warnings[0] | test("nothing was held out"))'
}

# Every score is a lottery, so the best in training always leads there.
test_luck_is_no_win() {
	local seed

	new_task value
	sed -i -e 's|^\twhet_metric("idle".*|\tsrand48((long)(idle * 1e6));\n\twhet_metric("idle", 1 + drand48());|' \
		-e 's|missing / steps|0|' t/evaluator.c
	for seed in 1 2 3; do
		"$WHET" search t --candidates 6 --tune 0 --strategy paper --seed $seed -o r$seed -j
	done >out
	jq -se 'map(.verdict) | any(.gain > 0.01 and .outcome == "tie") and
		(map(select(.outcome == "win")) | length) < 2' out
}

test_resume_and_report() {
	new_task value
	"$WHET" search ./t --candidates 70 --tune 1 --jobs 2 -o whole >/dev/null
	"$WHET" search ./t --candidates 65 --tune 1 --jobs 1 -o r >/dev/null
	mkdir elsewhere
	cd elsewhere
	echo >>../t/evaluator.c
	exits 2 "$WHET" search --resume ../r --candidates 70
	has err 't/evaluator.c has changed since the run began'
	sed -i '$d' ../t/evaluator.c
	exits 0 "$WHET" search --resume ../r --candidates 70 -j
	holds '.resumed_from == 65'
	cmp ../r/best.c ../whole/best.c
	exits 0 "$WHET" verify ../r/best.c
	rm -r ../t ../r/report.html
	exits 0 "$WHET" show ../r -j
	holds '.task == "t" and .top[0].metrics.idle > 0'
	exits 0 "$WHET" report ../r
	has ../r/report.html 'how many workers to keep ready'
}

test_command_is_tuned_on_islands() {
	command_task :
	answer t/seeds/last.c 'c->demand * 1.2 + log(c->demand)'
	exits 0 "$WHET" search t --islands 2 --jobs 1 --candidates 2 --tune 12 -o r -j
	holds '.stopped_by == "islands" and .verdict.outcome == "win"'
}

test_verifier() {
	need_verifier
	new_task value
	sed -i 's/^kind.*/&\nverify = yes/' t/task.ini
	exits 2 "$WHET" task check t
	has err 't/whet/t.h:9: the kernel has no floating point'
	sed -i 's/double/s64/' t/whet/t.h t/seeds/last.c
	exits 0 "$WHET" search t "${QUICK[@]}" -o r
	holds '.verified'
	cp r/best.c .
	exits 1 "$WHET" verify best.c
	has err 'with --task'
	exits 0 "$WHET" verify --task t best.c -j
	holds '.results[0].programs[0] | .name == "whet_decide" and .insns > 0'
	exits 0 "$WHET" emit best.c --task t --format c -o policy.h
	echo 'int main(void) { return !policy_decide(&(struct t_ctx){ 50, 50 }); }' |
		${CC:-cc} -Wall -Werror -include policy.h -xc - -o use
	./use
}

run_tests
