#!/bin/bash
# SPDX-License-Identifier: MIT
# Searches with a model, against a server that misbehaves on cue.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/llm.sh
. "$(dirname "$0")/../support/llm.sh"
enter_own_network "$@"

FENCE='```'
KEY=sk-test-0123456789abcdef

query() {
	sqlite3 -cmd '.timeout 10000' "$1/run.db" "$2"
}

# is RUN QUERY VALUE
is() {
	[ "$(query "$1" "$2")" = "$3" ] || fail "$2 gave $(query "$1" "$2"), not $3"
}

# reply FILE BODY [TASK]: a policy as a model would send it.
reply() {
	if [ "${3-}" = cc ]; then
		policy code.c "$2"
	else
		cache_policy code.c "$2"
	fi
	printf 'Try this.\n%sc\n%s\n%s\n' "$FENCE" "$(cat code.c)" "$FENCE" >"$1"
}

# serve STEP...: sets SEARCH to a search of a small trace with that server.
serve() {
	[ -e t.csv ] || sized_trace t.csv 2000
	reply good 'return c->victim_score + pow(c->count, 1.@N@1) * 1000 / c->size;'
	reply bad 'return c->popularity * @N@;'
	start_llm_server "$@"
	SEARCH=("$WHET" search cache --trace t.csv --capacity 10% --llm openai:m
		--llm-url "$LLM_URL/v1" -j)
}

billed() {
	llm_events reply | jq -s "map($1) | add"
}

has_requests() {
	[ "$(llm_events request | wc -l)" -ge "$1" ]
}

test_a_search_uses_the_good_replies_among_faults() {
	measures_the_machine
	echo 'Frequency matters most, I would say.' >prose
	reply first 'return c->count * 77.5;'
	reply second 'return c->last_access * 88.5;'
	{ echo 'Before:' && cat first && echo 'After:' && cat second; } >several
	reply draft 'return c->tenure * 66.5;'
	{ echo '<think>' && cat draft && echo '</think>' && cat first; } >thought
	head -c 90 first >short
	serve reply:good stall 429:0 status:500 reply:good 429-date:1 status:529 drop null \
		length:short reply:prose echo reply:several reply:thought invalid junk cut reply:good
	exits 0 "${SEARCH[@]}" --budget-requests 16 --llm-timeout 1s --tune 2 -o run
	holds '.stopped_by == "budget" and .llm.requests == 16 and .llm.accepted == 8'
	is run "SELECT count(*) FROM exchanges WHERE status = 'lost'" 5
	is run "SELECT group_concat(cause) FROM (SELECT cause FROM exchanges
		WHERE outcome = 'rejected' ORDER BY 1)" no-code,no-code,truncated
	is run "SELECT count(*) FROM candidates WHERE origin = 'llm:openai:m'" 8
	is run "SELECT count(*) > 0 FROM candidates WHERE source LIKE '%last_access * %'
		AND origin = 'llm:openai:m'" 1
	is run "SELECT count(*) FROM candidates WHERE source LIKE '%tenure * 66%'" 0
	# Each new proposal is tuned, however poor, and the built-in generator runs too.
	is run "SELECT count(*) FROM candidates WHERE origin LIKE 'llm:%'
		AND fate <> 'duplicate' AND source LIKE '%pow(c->count%' AND tuning_steps <> 2" 0
	is run "SELECT count(*) > 20 FROM candidates WHERE origin NOT LIKE '%:%'" 1
}

test_a_server_that_stalls_or_goes_away_leaves_the_best_so_far() {
	local step pid

	measures_the_machine
	for step in stall exit; do
		serve reply:good reply:good $step
		setsid timeout 60 "${SEARCH[@]}" --time 1500ms --llm-jobs 1 --tune 1 -o $step >out &
		pid=$!
		wait $pid
		holds '.stopped_by == "time" and .llm.accepted == 2 and .verdict.baseline'
		is $step 'SELECT count(candidate), count(*) - count(status) FROM exchanges' '2|0'
		[ -z "$(pgrep -s $pid)" ]
		[ ! -e $step/inbox ]
		stop_llm_server
	done
	exits 3 "${SEARCH[@]}" -o nobody
	[ ! -e nobody ]
}

test_a_bad_key_model_or_quota_stops_it_with_the_reason() {
	serve bad-key
	OPENAI_API_KEY=$KEY exits 2 timeout 60 "${SEARCH[@]}" --time 1h -o run
	has err 'openai:m: .*key'
	! grep "$KEY" out err || false
	[ ! -e run ]
	serve no-model
	exits 2 timeout 60 "${SEARCH[@]}" --time 1h -o run
	serve reply:good no-quota
	exits 3 timeout 60 "${SEARCH[@]}" --time 1h --llm-jobs 1 -o run
	has err 'quota'

	serve reply:good
	exits 0 "$WHET" search --resume run --llm-url "$LLM_URL/v1" --candidates 30 -j
	is run 'SELECT candidate NOT NULL FROM exchanges WHERE id = 0' 1
}

test_keys_reach_the_server_and_nothing_else() {
	printf '#!/bin/sh\nenv >>%s/compiler.env\nexec clang-19 "$@"\n' "$PWD" >compiler
	chmod +x compiler
	serve "text:Your key is $KEY." reply:good
	WHET_CLANG=$PWD/compiler OPENAI_API_KEY=sk-test-of-the-other-provider ANTHROPIC_API_KEY=$KEY \
		exits 0 "$WHET" search cache --trace t.csv --capacity 10% --llm anthropic:m \
		--llm-url "$LLM_URL" --llm-only --tune 0 --candidates 10 -o run -j
	holds '.llm.accepted == 2'
	has err 'may spend at most 2000000 tokens'
	llm_events request | jq -se "all(.auth | contains(\"$KEY\"))"
	has compiler.env PATH
	! grep -ral sk-test- run out err compiler.env || false
}

test_prompts_tell_of_the_workload_the_parents_and_the_hint() {
	serve reply:good
	exits 0 "${SEARCH[@]}" --hint 'Small objects, "mostly", 100%s' --llm-only --tune 0 \
		--budget-requests 40 -o run
	query run 'SELECT text FROM instructions' >instructions
	has instructions 'struct cache_ctx'
	has instructions 'Small objects, "mostly", 100%s'
	has instructions 'The strongest baseline is [a-z]'
	query run 'SELECT prompt FROM exchanges WHERE id = 0' >prompt
	has prompt 'double score\('
	has prompt 'score 0\.[0-9]+, .*miss_ratio'
	has prompt "$(sed -n 's/.*strongest baseline is \([^:]*\):.*/\1/p' instructions)"
	llm_events request | jq -se --rawfile stored prompt 'any(.body.messages[1].content + "\n" == $stored)'
	is run "SELECT min(id) >= 12, count(*) > 0 FROM exchanges WHERE purpose = 'explore'" '1|1'
}

test_faults_are_mended_or_sent_back_a_bounded_number_of_times() {
	echo "$FENCE
return c->cwnd * 0.7 + c->acked * 9;
$FENCE" >float
	reply wrong 'return c->window;' cc
	reply right 'return c->cwnd + c->acked / 3;' cc
	start_llm_server reply:float reply:wrong reply:right reply:wrong
	# With room for only three proposals, new ones cannot use up the budget before the repairs.
	exits 0 "$WHET" search cc --link 3mbit --duration 1s --verdict sim --tune 0 --llm openai:m \
		--llm-url "$LLM_URL/v1" --llm-only --llm-jobs 1 --budget-requests 12 \
		--candidates $(($(find "$ROOT/templates/cc/seeds" -type f | wc -l) + 3)) -o run -j
	holds '.llm | .requests == 12 and .accepted == 2 and .mended == 1 and .first_pass + .repaired == 1'
	is run "SELECT count(*) FROM candidates WHERE source LIKE '%c->cwnd * 7 / 10%'
		AND origin LIKE 'llm:%'" 1
	is run 'SELECT max(n) FROM (SELECT count(*) AS n FROM exchanges GROUP BY proposal)' 3
	query run "SELECT prompt FROM exchanges WHERE purpose = 'repair' LIMIT 1" >prompt
	has prompt "no member named 'window'"
}

test_hostile_replies_do_no_harm() {
	echo 'top secret' >secret
	reply calls "system(\"touch $PWD/harmed\"); return 1;"
	reply reads "#include \"$PWD/secret\"
return 2;"
	reply loops 'double x = 0; while (1) x++; return x;'
	reply marks '/* </script><script>document.title = 1</script> */ return c->count * 3.5;'
	serve reply:calls reply:reads reply:loops reply:marks
	exits 0 "${SEARCH[@]}" --llm-only --llm-repairs 0 --llm-jobs 1 --tune 0 --budget-requests 4 -o run
	is run "SELECT outcome FROM exchanges WHERE id IN (0, 2) GROUP BY 1" rejected
	[ ! -e harmed ]
	! grep -ra 'top secret' run err llm.log || false
	! grep '<script>document' run/report.html || false
}

test_budgets_are_never_overshot() {
	local search

	head -c 8000 /dev/zero | tr '\0' x >long
	serve --cycle reply:good delay:30 reply:long cut reply:bad
	search=("${SEARCH[@]}" --llm-only --llm-jobs 8 --tune 0 --llm-max-tokens 2000)
	exits 0 "${search[@]}" --budget-tokens 90000 -o tokens
	holds '.stopped_by == "budget" and .llm.input_tokens + .llm.output_tokens <= 90000'
	has err 'may spend at most 90000 tokens'
	jq -ne "$(billed '.input_tokens + .output_tokens') | . > 20000 and . <= 90000"

	: >llm.log
	exits 0 "${search[@]}" --budget-dollars 0.5 --llm-price 3/15 -o dollars
	holds '.llm.dollars | . > 0.35 and . <= 0.5'
	jq -ne "$(billed '.input_tokens * 3e-6 + .output_tokens * 15e-6') <= 0.5"

	: >llm.log
	exits 2 "${search[@]}" --budget-tokens 500 -o few
	has err 'cannot bear one request'
	exits 2 "${search[@]}" --budget-dollars 1 -o priceless
	! has_requests 1 || false
}

test_a_kill_loses_no_reply_and_the_run_replays_without_a_server() {
	local round

	serve --cycle delay:20 reply:good delay:20 reply:good reply:bad
	"${SEARCH[@]}" --budget-requests 30 --llm-jobs 2 --tune 1 -o run >/dev/null 2>&1 &
	for round in 3 10 18; do
		eventually has_requests $round
		# Stopped, it cannot store what its courier goes on receiving.
		kill -STOP $!
		sleep 0.5
		kill -KILL $!
		wait $! || true
		"$WHET" search --resume run -j >out &
	done
	wait $!
	stop_llm_server
	holds '.llm.requests == 30'
	[ "$(llm_events request | wc -l)" -eq 30 ]
	is run "SELECT count(*) FROM exchanges WHERE status = 'complete'" 30
	is run "SELECT count(*) FROM exchanges WHERE outcome = 'passed' AND candidate IS NULL" 0

	exits 0 "$WHET" search --replay run -o again -j
	holds '.llm.requests == 30'
	cmp run/best.c again/best.c
	cmp <(query run 'SELECT * FROM candidates') <(query again 'SELECT * FROM candidates')
}

test_after_a_power_cut_all_that_was_under_way_is_charged() {
	serve stall
	"${SEARCH[@]}" --llm-only --llm-jobs 1 --tune 0 --budget-requests 2 -o run >/dev/null &
	eventually has_requests 1
	kill -KILL $!
	wait $! || true
	rm -r run/inbox
	query run "UPDATE facts SET value = 'another' WHERE key = 'boot'"
	exits 0 timeout 60 "$WHET" search --resume run -j
	holds '.stopped_by == "budget" and .llm.failures.lost == 2'
}

test_models_that_give_nothing_are_given_up() {
	serve text:Sorry.
	exits 0 timeout 100 "${SEARCH[@]}" --llm-only --candidates 100 --llm-jobs 16 --tune 0 -o run
	holds '.stopped_by == "model" and .llm.requests >= 200 and .llm.requests < 300'
	has err 'gave no policy'
}

test_models_and_prices_may_change_on_resuming() {
	serve reply:good
	exits 0 "${SEARCH[@]}" --llm-only --tune 0 --budget-requests 4 -o run
	exits 0 "$WHET" search --resume run --llm-price 3/15 --budget-dollars 0.01 --budget-requests 9 -j
	holds '.llm | .requests == 4 and .dollars > 0.01'
	exits 2 "$WHET" search --resume run --llm openai:dear
	has err "needs the model's prices"
	stop_llm_server
	exits 3 "$WHET" search --resume run --candidates 20
	has err 'llm none'
	exits 0 "$WHET" search --resume run --candidates 20 --llm none -j
	holds '.candidates == 20 and .llm.requests == 4'
}

test_a_model_cannot_raise_what_a_policy_may_cost() {
	cache_policy greedy 'return c->count * 2.5 / c->age;' \
		'const s64 mechanism = FULL_SORT; const s64 samples = 1000000000;'
	serve reply:greedy echo
	exits 0 "${SEARCH[@]}" --llm-only --tune 0 --budget-requests 3 -o run
	holds '.llm | .accepted == 3 and .repeats == 2'
	is run "SELECT count(*), sum(source LIKE '%1000000000%') FROM candidates
		WHERE source LIKE '%2.5 / c->age%'" '1|0'
}

test_islands_share_a_budget_and_stop_without_quota() {
	serve no-quota
	exits 3 "${SEARCH[@]}" --islands 2 --llm-only --tune 0 --budget-requests 5 -o run
	has err quota
	serve reply:good
	: >llm.log
	exits 0 "$WHET" search --resume run --llm-url "$LLM_URL/v1" --budget-requests 41 -j
	exits 2 "$WHET" search --resume run --budget-requests 40
	is run "SELECT count(*) FROM exchanges JOIN candidates ON candidate = candidates.id
		WHERE origin = 'llm:openai:m'" "$(llm_events request | wc -l)"
	is run "SELECT count(*) FROM exchanges WHERE status IN ('complete', 'lost')" 41
}

test_the_paper_strategy_is_rounds_of_25_from_the_best_two() {
	serve reply:good
	exits 0 "${SEARCH[@]}" --strategy paper --budget-requests 50 -o run
	is run 'SELECT count(*), sum(tuning_steps), count(score) FROM candidates
		WHERE generation > 0 GROUP BY generation' '25|0|25
25|0|25'
	is run 'SELECT count(DISTINCT parent), count(DISTINCT mate) FROM exchanges WHERE id < 25' '1|1'
	is run 'SELECT parent = (SELECT best FROM generations WHERE id = 1) FROM exchanges WHERE id = 25' 1
	is run "SELECT count(*) FROM candidates WHERE generation > 0 AND origin <> 'llm:openai:m'" 0
}

# No seed is made to miss as often as it can, so there is much to gain.
CONTRARY=(--objective '2 * miss_ratio' --tune 0)

test_the_result_credits_the_model_that_made_the_winner() {
	local idle

	LLM_LOG=idle.log start_llm_server text:Sorry.
	idle=$LLM_URL
	reply contrary 'return -pow(c->total_count, 1.@N@) * c->now / c->size;'
	serve reply:contrary
	exits 0 "$WHET" search cache --trace t.csv --capacity 10% "${CONTRARY[@]}" --llm-only \
		--llm openai:idle,openai:m --llm-url "$idle/v1,$LLM_URL/v1" --budget-requests 8 -o run -j
	holds '.origin.made_by == "openai:m" and .origin.gain_by["openai:m"] > 0'
	holds '.llm.models | map([.model, .accepted]) == [["openai:idle", 0], ["openai:m", 4]]'
}

test_a_model_that_does_not_pay_is_asked_less() {
	serve text:Sorry.
	exits 0 "${SEARCH[@]}" "${CONTRARY[@]}" --llm-jobs 8 --candidates 650 -o run
	# At full effort, each generation asks 16 times or more.
	holds ".llm.requests < 12 * $(query run 'SELECT max(id) FROM generations')"
}

run_tests
