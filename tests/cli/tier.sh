#!/bin/bash
# SPDX-License-Identifier: MIT
# The tier task in the simulator.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

# recording FILE PATTERN [OPTION...]
recording() {
	"$WHET" trace generate "$2" --pages 512 --duration 30s -o "$1" "${@:3}" >/dev/null 2>&1
}

tier_policy() {
	printf '#include <whet/tier.h>\ns64 score(const struct tier_ctx *c)\n{\n\treturn %s;\n}\n' \
		"$2" >"$1"
}

test_eval_has_every_baseline_and_metric() {
	recording a.pages gups
	exits 0 "$WHET" eval tier --trace a.pages --fast 25% --policy all -j
	holds '.task == "tier" and [.results[].policy] ==
		["first-touch", "tpp", "hemem", "memtis", "arms", "sum", "oracle"]'
	holds '[.results[].metrics | .all_near_s < .time_s and .time_s < .all_far_s and
		.fast_hit_ratio > 0 and .fast_hit_ratio < 1] | all'
	holds '.results | .[0].metrics.migrations == 0 and .[4].metrics.migrations > 0'
	holds '.results | sort_by(-.score) == sort_by(.metrics.time_s)'
	exits 0 "$WHET" eval tier --trace a.pages --fast 25% --policy arms
	has out modelled
}

test_a_size_is_as_good_as_a_share() {
	recording a.pages gups
	"$WHET" eval tier --trace a.pages --fast 25% --policy arms -j >share
	exits 0 "$WHET" eval tier --trace a.pages --fast 256MiB --policy arms -j
	cmp share out
}

test_a_policy_decides_as_the_baseline_that_it_spells() {
	recording a.pages moving-gups
	tier_policy good.c 'c->accesses[0] + c->accesses[1]'
	tier_policy negated.c '-c->long_average'
	exits 0 "$WHET" eval tier --trace a.pages --fast 12.5% -j \
		--policy sum,seed:sum,sum:windows=2,good.c,first-touch,negated.c
	holds '[.results[].metrics] | .[0] == .[1] and .[2] == .[3] and .[0] != .[2] and .[4] == .[5]'
}

test_the_cost_model_is_read_as_people_save_it() {
	recording a.pages gups
	printf 'far_latency_ns = 400\nmove_us = 700\n' >clean
	printf '\xef\xbb\xbf# CXL\r\n\r\nmove_us: 7e2 ; measured\r\n  Far_Latency_ns=400.0' >saved
	"$WHET" eval tier --trace a.pages --fast 25% --policy arms -j >default
	"$WHET" eval tier --trace a.pages --fast 25% --policy arms -j --cost clean >wanted
	exits 0 "$WHET" eval tier --trace a.pages --fast 25% --policy arms -j --cost saved
	cmp wanted out
	holds ".results[0].metrics | (.all_far_s - .all_near_s) / $(
		jq '.results[0].metrics | .all_far_s - .all_near_s' default) | . > 1.999 and . < 2.001"
}

# refuses_cost TEXT MESSAGE
refuses_cost() {
	printf '%b' "$1" >cost
	exits 2 "$WHET" eval tier --trace a.pages --fast 25% --policy arms --cost cost
	has err "$2"
}

test_a_bad_cost_model_is_named_with_its_line() {
	recording a.pages gups
	refuses_cost 'overlap = 2\nfar_latency = 3\n' 'cost:2: .*none of: .*far_latency_ns'
	refuses_cost '\nmove_stall = 0,5\n' 'cost:2: .*from 0 to 1'
	refuses_cost 'overlap = 0\n' 'cost:1: .*from 1 to'
	refuses_cost 'overlap = 2\noverlap = 3\n' 'cost:2: .*line 1 already'
	refuses_cost 'overlap 2\n' 'cost:1: .*name = number'
	refuses_cost '# nothing\n' 'no figure'
}

test_bad_instances_and_constants() {
	local options

	recording a.pages gups
	head -c 2000 a.pages >cut.pages
	while IFS='|' read -r options message; do
		# shellcheck disable=SC2086 # several words
		exits 2 "$WHET" eval tier $options
		has err "$message"
	done <<-END
		--fast 25% --policy arms|--trace is missing
		--trace a.pages --policy arms|--fast is missing
		--trace a.pages --fast 0% --policy arms|--fast
		--trace a.pages --fast 101% --policy arms|--fast
		--trace a.pages --fast 1MiB --policy arms|less than one page
		--trace cut.pages --fast 25% --policy arms|cut.pages
		--trace a.pages --fast 25% --policy lru|one of: first-touch
		--trace a.pages --fast 25% --policy arms:shirt=1|no constant "shirt".*short
		--trace a.pages --fast 25% --policy arms:short=2|from 0.001 to 1
		--trace a.pages --fast 25% --policy arms:short|needs a number
		--trace a.pages --fast 25% --policy arms --objective speed|fast_hit_ratio
	END
	exits 0 "$WHET" eval tier --trace a.pages --fast 100% --policy arms -j
	has err 'no policy can gain'
	holds '.results[0].metrics | .fast_hit_ratio == 1 and .slowdown == 0'
}

test_a_policy_is_integer_only() {
	recording a.pages gups
	tier_policy real.c 'c->long_average * 0.5'
	exits 1 "$WHET" eval tier --trace a.pages --fast 25% --policy real.c
	has err 'real.c:4:'
}

test_a_search_is_judged_against_fitted_baselines() {
	local fitted

	recording a.pages moving-gups --seed 1
	recording b.pages moving-gups --seed 2
	exits 0 "$WHET" search tier --trace a.pages,b.pages --fast 12.5% --candidates 30 -o run -j
	cp out result
	holds '.verdict | .on == "sim" and .headroom.yardstick == "oracle" and .gain > -0.01'
	has run/best.c 'fitted_source = SOURCE_HARDWARE'
	has run/best.c 'fitted_page_size = 2097152'
	has run/report.html 'Migrations'
	# The file alone, and the fitted name alone, give the verdict's figures.
	fitted=$(jq -r '.verdict.fitted[] | select(startswith("arms:"))' result)
	exits 0 "$WHET" eval tier --trace b.pages --fast 12.5% --policy "run/best.c,$fitted,arms" -j
	holds "[.results[0, 1].score] == $(jq -c '[.verdict.simulated[] |
		select(.policy == "best.c" or .policy == "arms").score]' result)"
	holds '.results | .[1].score > .[2].score'
}

test_held_out_data_steers_nothing() {
	recording a.pages frontier
	recording b.pages gups
	recording c.pages zipf-pages
	"$WHET" search tier --trace a.pages,b.pages --fast 25% --candidates 40 --tune 4 -o one -j >first
	exits 0 "$WHET" search tier --trace a.pages,c.pages --fast 25% --candidates 40 --tune 4 \
		--jobs 1 -o two -j
	cmp one/best.c two/best.c
	holds ".verdict.fitted == $(jq -c .verdict.fitted first)"
}

test_what_a_search_needs_of_its_recordings() {
	recording a.pages gups
	recording short.pages gups --duration 2s
	recording small.pages gups --page-size 64KiB --seed 2
	cp a.pages copy.pages
	exits 2 "$WHET" search tier --trace short.pages --fast 25% -o run
	has err 'record a longer run'
	exits 2 "$WHET" search tier --trace a.pages,small.pages --fast 25% -o run
	has err 'record both alike'
	exits 2 "$WHET" search tier --trace a.pages,copy.pages --fast 25% -o run
	has err 'the same recording'
	recording least.pages gups --duration 3s
	exits 0 "$WHET" search tier --trace least.pages --fast 25% --candidates 8 -o run -j
	holds '.verdict.held_out == ["the end of least.pages"]'
}

run_tests
