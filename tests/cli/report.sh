#!/bin/bash
# SPDX-License-Identifier: MIT
# whet report and whet show, and what a search says of its winner.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

MARKUP="</script></pre>\"'><img src=x onerror=document.title=1><!-- %s &lt;"

# restore RUN DUMP...
restore() {
	local run=$1 dump

	shift
	mkdir -- "$run"
	for dump; do
		sqlite3 -bail "./$run/run.db" <"$ROOT/tests/data/$dump.sql"
	done
}

edit() {
	sqlite3 -bail run/run.db "$@"
}

lacks() {
	! grep -qE -- "$2" "$1" || fail "/$2/ is in $1"
}

# browse PAGE: leaves in "out" what tests/support/probe.js finds.
browse() {
	local isolate=(unshare -n)

	[ "$(id -u)" -eq 0 ] || isolate=(unshare -rn)
	command -v chromium >/dev/null || skip_without chromium
	"${isolate[@]}" true || skip_without root
	cat "$1" <(echo '<script>') "$ROOT/tests/support/probe.js" <(echo '</script>') >probed.html
	HOME=$PWD "${isolate[@]}" timeout 120 chromium --headless --no-sandbox --disable-gpu \
		--user-data-dir=profile --enable-logging=stderr --window-size=500,900 \
		--dump-dom "file://$PWD/probed.html" >dom 2>console
	lacks console 'CONSOLE.*Uncaught.*probed.html'
	grep -o 'probe:[A-Za-z0-9+/=]\{9,\}' dom | cut -d: -f2 | base64 -d >out
	holds '.scripts == 3 and .images == 0 and .picture == "error" and (.overflows | not)'
	holds '.charts | all(.painted > 2000)'
}

test_a_search_writes_a_page_that_needs_only_its_database() {
	sized_trace t.zst 3000
	exits 0 "$WHET" search cache --trace t.zst --capacity 5%,20% --candidates 12 -o run -j
	holds '.report == "run/report.html" and (has("llm") | not)'
	holds '.origin | .candidate == .steps[-1].candidate and .start == .steps[0].origin'
	holds '.verdict.simulated | group_by(.kind) | map(.[0].kind) ==
		["baseline", "seed", "winner", "yardstick"]'
	mv out result
	sqlite3 run/run.db "SELECT value FROM facts WHERE key = 'instances'" >out
	# shellcheck disable=SC2016
	holds 'length == 2 and all(.standings |= map(select(.kind == "baseline")) |
		.baseline as $b | (.standings | map(.score) | max) ==
		(.standings[] | select(.policy == $b).score))'
	holds "(map(.standings[0].metrics.misses) | add) ==
		$(jq '.verdict.simulated[0].metrics.misses' result)"

	mv run/report.html first.html
	exits 0 "$WHET" search --resume run -j
	holds ".resumed_from == 12 and del(.resumed_from) == $(jq 'del(.resumed_from)' result)"
	cmp first.html run/report.html

	mkdir moved
	mv run/run.db moved
	rm t.zst
	WHET_LIBCLANG=absent exits 0 "$WHET" report moved
	cmp run/report.html moved/report.html
	browse moved/report.html
	holds '.sections == ["code", "held-out", "progress", "ancestry", "failures", "cost",
		"pictures", "setup"]'
	holds '.charts | length == 3 and .[1].points["strongest baselines, held out"] >= 8 and
		(.[2] | (.title | test("Miss-ratio")) and .points["best.c"] > 3)'
}

test_text_from_users_and_models_stays_text() {
	restore run cc-format1 exchanges
	exits 0 "$WHET" report run
	iconv -f UTF-8 -t UTF-8 run/report.html >/dev/null
	browse run/report.html
	holds '.title == "whet search cc: win" and .keywords > 0 and (.marked | index("3"))'
	# shellcheck disable=SC2016
	jq -e --arg text "$MARKUP" '(.code | contains($text)) and
		(.added | any(contains($text))) and (.cells | index($text)) and
		(.charts[1].points | has("openai:" + $text))' out
	cmp <(jq -j .code out) <("$WHET" show run best)
}

test_no_control_character_reaches_the_terminal() {
	local view

	restore run cc-format1 exchanges
	for view in '' 102 '102 --ancestry' --exchanges 'best --exchanges' '--exchange 10'; do
		# shellcheck disable=SC2086
		"$WHET" show run $view
		# shellcheck disable=SC2086
		"$WHET" show run $view -j | jq -r '.. | strings'
	done >all 2>&1
	has all 'Reply 10␛\[2J␇␍���$'
	iconv -f UTF-8 -t UTF-8 all >/dev/null
	[ "$(LC_ALL=C grep -cP '[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]' all)" -eq 0 ]
}

test_requests_are_counted_by_chain_and_cause() {
	restore run cc-format1 exchanges
	exits 0 "$WHET" show run -j
	holds '.llm | del(.causes, .models) == {requests: 9, accepted: 3, proposals: 5,
		first_pass: 1, mended: 1, repaired: 1, repeats: 0, input_tokens: 9000, output_tokens: 900,
		dollars: 1.125, failures: {lost: 1, truncated: 1, unsent: 1}}'
	holds '.llm.causes | map([.[]]) == [["floating-point", 1, 1, 0, 1],
		["syntax", 1, 0, 1, 0], ["truncated", 1, 0, 0, 0], ["verifier", 1, 0, 0, 0]]'
	holds '.llm.models | .[1].admitted == 0 and .[0] == {model: "openai:big", requests: 8,
		accepted: 3, admitted: 1, tokens: 8800, dollars: 1}'
	exits 0 "$WHET" show run
	has out '^Of 5 proposals, 1 \(20%\) passed as written'
	has out '^9 requests cost at most 9900 tokens and [$]1.12\. That paid off'

	edit 'UPDATE exchanges SET dollars = NULL'
	exits 0 "$WHET" show run -j
	holds '.llm.dollars == null'
	edit "DELETE FROM exchanges; INSERT INTO facts VALUES ('llm', 'openai:big')"
	exits 0 "$WHET" show run -j
	holds '.llm | .requests == 0 and .models == []'
}

test_the_gain_is_credited_to_its_makers() {
	restore run cc-format1 exchanges
	exits 0 "$WHET" show run -j
	holds '.origin | .made_by == "builtin" and .start == "seed:compete" and
		(.steps | map(.candidate)) == [1, 7, 100, 101] and .models == ["openai:big"] and
		(.gain_by | map_values(. * 100 | round)) == {builtin: 224, "openai:big": 909}'

	edit 'UPDATE candidates SET parent = NULL WHERE id = 100'
	exits 0 "$WHET" show run -j
	holds '.origin | .start == null and (.gain_by["openai:big"] * 100 | round) == 1034'
	exits 0 "$WHET" show run
	has out '1 step from a policy that openai:big wrote afresh'

	edit "UPDATE facts SET value = json_set(value, '$.verdict.outcome', 'tie')
		WHERE key = 'result'"
	exits 0 "$WHET" show run
	has out 'paid off only in training'
	edit 'UPDATE candidates SET parent = 7, mate = 100 WHERE id = 101'
	exits 0 "$WHET" show run
	has out 'may have paid off.*other steps made its gain'
	edit 'UPDATE candidates SET score = 100 WHERE id = 101'
	exits 0 "$WHET" show run
	has out 'may have paid off.*no higher than the best start'
	edit 'UPDATE candidates SET mate = NULL WHERE id = 101'
	exits 0 "$WHET" show run
	has out 'did not pay off: best.c owes nothing'
}

test_show_prints_policies_diffs_and_exchanges() {
	restore run cc-format1 exchanges
	exits 0 "$WHET" show run --top 3 -j
	holds '.finished and .candidates == 103 and .verdict.outcome == "win" and
		(.top | map(.id)) == [101, 100, 7] and .top[0].metrics.utilization > 0.9'
	"$WHET" show run 101 >policy.c
	exits 0 "$WHET" eval cc --link 1mbit --duration 1s --policy policy.c

	exits 0 "$WHET" show run 101 --ancestry -j
	holds '.ancestry | map(.id) == [1, 7, 100, 101] and (.[0] | has("diff") | not)'
	cmp <(jq -j '.ancestry[3].diff' out) \
		<(diff -U2 <("$WHET" show run 100) policy.c | tail -n +3)
	edit "UPDATE facts SET value = value || '// x' WHERE key = 'winner'"
	exits 0 "$WHET" show run --ancestry
	has out '^=== candidate 100: llm:openai:big, from 7; admitted, score 125$'
	has out '^[+]// x$'

	exits 0 "$WHET" show run best --exchanges -j
	holds '.exchanges | map(.id) == [1, 4, 5] and .[2].prompt == "Prompt 5"'
	exits 0 "$WHET" show run best --exchanges
	[ "$(grep -c '^Write a policy' out)" -eq 1 ]
	exits 0 "$WHET" show run --exchanges
	has out '^9 +openai:big +improve +under way'
	exits 0 "$WHET" show run 7 --exchanges
	has out '^No model wrote'
}

test_format_1_is_read_and_left_as_it_is() {
	restore 'file:a?b' cache-format1
	cp 'file:a?b/run.db' before
	exits 0 "$WHET" show 'file:a?b/run.db' -j
	holds '.origin | .made_by == "seed" and .start == "seed:density" and .gain_by == {}'
	holds '[.verdict.simulated[] | select(.policy == "lru").kind] == ["baseline", "seed"]'
	exits 0 "$WHET" report 'file:a?b/' -o -
	has out 'The policy beats lirs'
	has out 'web.zst, requests 16001 to 20000'
	exits 0 "$WHET" show 'file:a?b' --exchanges -j
	holds '.exchanges == []'
	cmp 'file:a?b/run.db' before
	[ "$(ls 'file:a?b')" = run.db ]
}

test_a_run_that_was_killed_while_it_stored() {
	restore run cc-format1
	mkdir killed scratch
	edit "DELETE FROM finalists; DELETE FROM facts WHERE key <> 'task'" \
		'PRAGMA cache_size = 1' BEGIN 'UPDATE candidates SET fitness = id, source = id' \
		'.shell cp run/run.db run/run.db-journal killed'
	cmp -s killed/run.db run/run.db && fail 'nothing was half written'
	cksum killed/* >before
	TMPDIR=$PWD/scratch exits 0 "$WHET" show killed -j
	holds '(.finished | not) and .origin.candidate == 7 and (has("verdict") | not)'
	exits 0 "$WHET" report killed -o page.html
	has page.html 'No verdict yet'
	cksum killed/* | cmp - before
	rmdir scratch

	edit 'DELETE FROM candidates'
	exits 0 "$WHET" report run
	exits 0 "$WHET" show run
	exits 2 "$WHET" show run best
}

test_a_long_run_is_thinned() {
	restore run cc-format1
	edit "INSERT INTO candidates SELECT value, 3, value - 1, NULL, 1, 'leaf', 'admitted',
		value, 0, 0, value, value, (SELECT metrics FROM candidates WHERE id = 7), '', NULL
		FROM generate_series(100, 9999);
		UPDATE finalists SET candidate = 9999 WHERE chosen"
	exits 0 "$WHET" report run
	has run/report.html 'Thinned: 1[0-9]{3} of 99[0-9]{2} are drawn'
	has run/report.html 'one new best in 10'
	has run/report.html '[0-9]+ steps are left out'
	[ "$(wc -c <run/report.html)" -lt 700000 ]
}

refused() {
	local message=$1

	shift
	exits 2 "$WHET" "$@"
	has err "$message"
}

test_what_is_no_run_is_refused() {
	refused 'absent holds no run' report absent
	restore run cc-format1
	refused 'no candidate 100; it has 100' show run 100
	refused '"seven" is no candidate' show run seven
	refused 'no exchange 1' show run --exchange 1
	refused 'takes no candidate' show run 1 --top 3
	refused 'only one of' show run --ancestry --exchanges
	refused 'is the run itself' report run -o ./run/run.db
	refused 'both want' report run -o - -j
	refused 'cannot write absent/page.html' report run -o absent/page.html
	edit "UPDATE facts SET value = '{' WHERE key = 'result'"
	refused 'result is damaged' show run
	edit 'PRAGMA user_version = 99'
	refused 'format 99.*newer whet' report run
	edit 'PRAGMA application_id = 0'
	refused 'not a run of whet' show run
	seq 1000 >run/run.db
	refused 'not a run of whet' report run -j
	holds .error
	[ ! -e run/report.html ]
}

test_a_library_has_a_map_its_gains_and_the_oracles() {
	local stored=$ROOT/tests/data/library-format1

	cp -r "$stored" lib
	jq --arg name "$MARKUP" '.instances[0].members[0].name = $name' "$stored/library.json" \
		>lib/library.json
	exits 0 "$WHET" report lib -j
	holds '.report == "lib/report.html"'
	browse lib/report.html
	holds '.sections == ["map", "clusters", "oracles", "workloads", "code"] and .keywords > 0'
	holds '.charts[0].points == {"instance 0": 2, "instance 1": 2}'
	holds ".cells | index($(jq '.instances[0].members[0].name' lib/library.json))"
	holds ".cells | .[index(\"oracle: the best for each, with whet's policies\") + 2] |
		ltrimstr(\"+\") | rtrimstr(\"%\") | tonumber -
		$(jq '[.instances[].members[].gains | max] | 100 * add / length' lib/library.json) | fabs < 0.06"
}

run_tests
