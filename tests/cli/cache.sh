#!/bin/bash
# SPDX-License-Identifier: MIT
# whet eval for the tasks cache and queues.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

EVAL=("$WHET" eval cache --trace t.zst --capacity 10%)
MISSES='[.results[].metrics.misses]'

test_policies_that_spell_out_a_baseline_miss_as_it_does() {
	sized_trace t.zst
	cache_policy now.c 'return c->now;'
	cache_policy inserted.c 'return c->inserted;'
	cache_policy sorted.c 'return -c->age;' \
		'const s64 mechanism = FULL_SORT, samples = 100000;'
	cache_policy sampled.c 'return -c->age;' \
		'const s64 mechanism = SAMPLE_SORT, samples = 100000;'
	for names in lru,seed:lru,now.c,sorted.c,sampled.c fifo,inserted.c lfu,seed:lfu gdsf,seed:gdsf; do
		exits 0 "${EVAL[@]}" --policy $names -j
		holds "$MISSES | length > 1 and (unique | length == 1)"
	done
}

test_queue_seeds_miss_as_their_baselines_do() {
	local queues=("$WHET" eval queues --trace t.zst --capacity 10% --ignore-size -j)

	sized_trace t.zst
	exits 0 "${queues[@]}" --policy clock,seed:clock
	holds "$MISSES | .[0] == .[1]"
	for name in s3fifo twoq; do
		exits 0 "${queues[@]}" --policy $name,seed:$name
		holds "$MISSES | (.[0] - .[1] | fabs) < .[0] / 200"
	done
}

test_metrics_count_what_follows_the_warm_up() {
	printf 'key,size\na,10\nb,30\na,10\nc,60\nb,30\na,10\n' >t.csv
	exits 0 "$WHET" eval cache --trace t.csv --capacity 90 --warmup 2 --policy lru,fifo -j
	holds '.task == "cache" and (.results[0] | .policy == "lru" and .instance == "t.csv")'
	holds '.results[0].metrics | .requests == 4 and .misses == 3 and .hits == 1 and
		.miss_ratio == 0.75 and (.byte_miss_ratio * 110 | round) == 100 and .miss_reduction == -0.5'
	holds '[.results[].score] == [-0.5, 0]'
	holds '.results[0].cost | .metadata_bytes_per_object > 0 and .ns_per_request > 0'
	exits 0 "$WHET" eval cache --trace t.csv --capacity 90% --warmup 34% --policy lru -j \
		--objective byte-miss-ratio
	holds '.results[0] | .metrics.capacity == 90 and (.score * 70 | round) == -30'
	exits 0 "$WHET" eval cache --trace - --capacity 1kB --policy lru -j \
		--objective '2 * hits - misses' <t.csv
	holds '.results[0].score == 3'
}

test_several_instances_get_an_oracle() {
	local run=("$WHET" eval cache --trace "loop_large,mixed_random" --frames 64)

	exits 0 "${run[@]}" --policy lru,mru,belady -j
	holds '.oracle.baselines == ["mru", "lru"]'
	holds '.oracle.metrics.misses == .results[1].metrics.misses + .results[3].metrics.misses'
	holds '[.overall[].beats_all_baselines][:2] == [0.5, 0.5]'
	exits 0 "${run[@]}" --frames 32 --policy all --csv
	[ "$(wc -l <out)" -eq $((1 + 4 * 23)) ]
	has out '^belady-size,mixed_random at 32,'
	exits 0 "${run[@]}" --policy lru,mru,belady --csv --oracle
	[ "$(grep ^oracle: out | cut -d, -f1,2 | xargs)" = 'oracle:mru,loop_large oracle:lru,mixed_random' ]
	exits 0 "$WHET" eval cache --trace loop_small --capacity 12345678901 --policy lru --csv
	has out ',12345678901,'
}

test_frames_show_faults_and_what_is_left() {
	printf '%s\n' 7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1 >pages
	exits 0 "$WHET" eval cache --frames 3 --policy lru --trace pages --verbose
	has out '^hits: 8$'
	has out '^faults: 12$'
	has out '^hit rate: 40.00%$'
	has out '^fault rate: 60.00%$'
	has out '^final frames: 7 0 1$'
	exits 0 "$WHET" eval cache --frames 3 --policy fifo,belady --trace pages --verbose -j
	holds "$MISSES == [15, 9] and .results[0].frames == [\"7\", \"0\", \"1\"]"
}

test_every_policy_bears_odd_sizes() {
	local seeds

	printf 'key,size\na,0\nb,5000\nc,7\nc,900\nb,5000\na,3\nd,100\nc,1\n' >t.csv
	for task in cache queues; do
		seeds=$(find "$ROOT/templates/$task/seeds" -name '*.c' | paste -sd,)
		exits 0 "$WHET" eval $task --trace t.csv --capacity 1,100 \
			--policy "all,eelru,lpr,learned,$seeds" -j
		holds "$MISSES | min >= 5 and max <= 8"
	done
}

test_a_score_may_be_anything() {
	sized_trace t.zst 3000
	for mechanism in PRIORITY_QUEUE SAMPLE_SORT FULL_SORT; do
		cache_policy odd.c 'return c->count > 2 ? exp(1e9 * c->size) : log(c->count - 2.0) + c->victim_score;' \
			"const s64 mechanism = $mechanism;"
		exits 0 "${EVAL[@]}" --policy odd.c -j
		holds '.results[0].metrics.miss_ratio | . > 0.2 and . < 1'
	done
}

test_a_policy_may_include_math_h() {
	sized_trace t.zst 3000
	cache_policy real.c 'return c->count < 0 ? -INFINITY : round(exp2(log10(10.0 * c->now + 10) * log2(10))) + tanh(log1p(M_PI));' \
		'#include <math.h>'
	exits 0 "${EVAL[@]}" --policy real.c,lru -j
	holds "$MISSES | .[0] == .[1]"
	policy kernel.c 'return c->cwnd;'
	sed -i '1a #include <math.h>' kernel.c
	exits 1 "$WHET" emit kernel.c --format policy -o -
	has err 'cannot include <math.h>'
}

# The kinds of rule in PolicySmith's first listing.
test_percentiles_and_history_can_be_read() {
	sized_trace t.zst
	cache_policy rules.c '
		s64 worth = 10 * c->count - c->age / 200;

		worth += c->in_history ? 8 * c->evicted_count + c->evicted_age / 1000 : -20;
		if (c->age > c->age_percentile[75])
			worth -= 10;
		if (c->size > c->size_percentile[75])
			worth -= 60;
		return c->count > c->count_percentile[70] ? worth + 20 : worth;' \
		'const s64 mechanism = SAMPLE_SORT;'
	exits 0 "${EVAL[@]}" --policy rules.c,lru -j
	holds "$MISSES | .[0] < 0.9 * .[1]"
}

# The kinds of rule in Vulcan's fifth listing.
test_three_queues_can_be_wired_by_number() {
	sized_trace t.zst
	cat >three.c <<-'END'
		#include <whet/queues.h>
		const s64 share0 = 10, share1 = 20, share2 = 70, kind2 = LRU;
		const s64 ghost_percent = 50, max_transitions = 3;
		s64 placement(const struct queues_ctx *c)
		{ return c->in_ghost || (c->is_full[0] && !c->is_full[1] && c->size < 5000); }
		s64 transition0(const struct queues_ctx *c) { return c->queue_hits ? 1 : -1; }
		s64 transition1(const struct queues_ctx *c) { return c->count > 1 ? 2 : -1; }
		s64 transition2(const struct queues_ctx *c)
		{ return c->queue_hits ? 2 : c->now - c->queue_entered > 9000 ? -2 : -1; }
	END
	exits 0 "$WHET" eval queues --trace t.zst --capacity 10% --policy three.c,lru -j
	holds "$MISSES | .[0] < 0.95 * .[1]"
}

test_slips_that_compile_get_a_warning() {
	cache_policy slips.c 'return c->count / c->size - (c->now - c->last_access);'
	exits 0 "$WHET" verify slips.c
	has err 'slips.c:5: the age is always 0'
	has err 'slips.c:5: count / size divides integers'
	exits 0 "$WHET" eval cache --trace loop_small --frames 4 --policy slips.c --mechanism FullSort
	has err 'divides integers'
	! grep -q 'age is always' err || fail "it was not given the mechanism"
}

test_reading_a_feature_changes_no_other() {
	sized_trace t.zst
	sed 's/c->queue_hits >= 2/& \&\& c->total_count + c->hit_density > 0/' \
		"$ROOT/templates/queues/seeds/s3fifo.c" >curious.c
	has curious.c total_count
	exits 0 "$WHET" eval queues --trace t.zst --capacity 3% --policy seed:s3fifo,curious.c -j
	holds "$MISSES | .[0] == .[1]"
}

refuses() {
	exits 2 "$WHET" eval cache --policy lru "${@:2}"
	has err "$1"
}

test_bad_options_are_named() {
	refuses '--trace is missing' --capacity 10
	refuses '--capacity is missing' --trace loop_small
	refuses '--capacity 1% rounds to 0 for loop_small' --trace loop_small --capacity 1%
	refuses '--frames 0 rounds to 0' --trace loop_small --frames 0
	refuses '--capacity: cannot use "-4"' --trace loop_small --capacity=-4
	refuses '--capacity: cannot use "lots"' --trace loop_small --capacity lots
	refuses '--capacity 1MiB is in bytes' --trace loop_small --capacity 1MiB
	refuses 'drop one' --trace loop_small --capacity 4 --frames 4
	refuses '--warmup 100% leaves none' --trace loop_small --frames 4 --warmup 100%
	refuses '--objective: cannot read' --trace loop_small --frames 4 --objective speed
	refuses '--mechanism: "tree"' --trace loop_small --frames 4 --mechanism tree
	refuses 'lfru is neither .* wtinylfu' --trace loop_small --frames 4 --policy lfru
	cache_policy wrong.c 'return 0;' 'const s64 mechanism = 7;'
	exits 1 "$WHET" verify wrong.c
	cat out err >all
	has all 'wrong.c:2:.*mechanism is out of range'
	has all 'PRIORITY_QUEUE, SAMPLE_SORT, FULL_SORT'
}

run_tests
