#!/bin/bash
# SPDX-License-Identifier: MIT
# whet tier with the module, where the attached BPF program computes the scores.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"
# shellcheck source=tests/support/tier_live.sh
. "$ROOT/tests/support/tier_live.sh"

BLEND=$ROOT/templates/tier/seeds/blend.c
THP=/sys/kernel/mm/transparent_hugepage/enabled
THP_MODE=$(sed 's/.*\[\(.*\)\].*/\1/' $THP)

# A stack in a huge page would look hot throughout, and fill this small a tier.
set_up() {
	echo madvise >$THP
	insmod "$MODULE"
}

clean_up() {
	kill_gups
	echo "$THP_MODE" >$THP
	eventually rmmod whet
}

test_hot_pages_reach_the_near_node_and_again_after_they_move() {
	measures_the_machine
	set_up
	follows_the_hot_set "$WHET" "${TIER[@]}" --source module --policy "$BLEND"
	holds '.source == "module" and .scored_by == "bpf" and .page_size == 4096'
}

huge_migrations() {
	sed -n 's/^thp_migration_success //p' /proc/vmstat
}

test_huge_pages_move_whole_though_the_page_size_is_smaller() {
	local before

	measures_the_machine
	before=$(huge_migrations)
	set_up
	# The limit is two and a half of them.
	scale 4
	GUPS+=(--thp on)
	follows_the_hot_set "$WHET" "${TIER[@]}" --source module --page-size 64KiB \
		--policy "$BLEND"
	holds '.scored_by == "bpf" and .page_size == 65536'
	(($(huge_migrations) >= before + 4)) || fail "too few huge pages moved"
}

reports_reach() {
	(($(told now_hot_percent | wc -l) >= $1))
}

# With an offset, since a page that scores 0 or less is never promoted.
test_with_the_policy_negated_the_hot_pages_stay_far() {
	measures_the_machine
	set_up
	sed 's/return heat;/return (1LL << 40) - heat;/' "$BLEND" >negated.c
	has negated.c ' - heat;'
	start "$WHET" "${TIER[@]}" --source module --page-size 64KiB --policy negated.c -- \
		"${GUPS[@]}" "${STEADY[@]}"
	eventually near_is "$gups" -ge $((LIMIT / 2))
	eventually reports_reach $(($(told now_hot_percent | wc -l) + 8))
	end_gups
	ends 0
	told phase_hot_percent | awk '{ print $1 < 10 ? "far" : $1 }' >place
	has place '^far$'
	holds '.scored_by == "bpf" and .promoted > 0'
}

# It starts with everything near, and in huge pages.
test_a_followed_process_is_cut_down_to_its_hot_pages() {
	measures_the_machine
	set_up
	scale 4
	start "${TO_STDERR[@]}" "${GUPS[@]}" "${STEADY[@]}" --thp on
	near_is "$gups" -ge $((24 * MIB))
	has "/proc/$gups/smaps_rollup" '^AnonHugePages: +[1-9]'
	LIMIT=$((6 * MIB))
	"$WHET" "${TIER[@]}" --fast $LIMIT --source module --page-size 2MiB --policy arms \
		--pid "$gups" >out 2>>err &
	whet=$!
	eventually near_is "$gups" -le "$LIMIT"
	kill -USR1 "$gups"
	eventually grep -q '^phase: 2$' err
	eventually reports_reach $(($(told now_hot_percent | wc -l) + 1))
	eventually hot_pages_are_near
	end_gups
	ends 0
	holds ".pid == $gups and .running == false and .status == null and
		.scored_by == \"native\" and .demoted >= 9 and .placement.peak_near_bytes <= $LIMIT"
}

run_tests
