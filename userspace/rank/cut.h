/* SPDX-License-Identifier: MIT */
/*
 * FullSort, where only the cut matters: which items are among the highest. A
 * radix selection finds it in linear time, whatever the scores are.
 */
#ifndef WHET_RANK_CUT_H
#define WHET_RANK_CUT_H

#include <stddef.h>
#include <whet/policy.h>

#define RANK_CUT_BITS 10

/* The highest are those above @score, and @ties of those that equal it. */
struct rank_cut {
	s64 score;
	size_t ties;
};

/*
 * @wanted is from 1 to @count. @scratch, as long as @scores, may be the same.
 */
static inline struct rank_cut rank_find_cut(const s64 *scores, size_t count,
					    size_t wanted, s64 *scratch)
{
	for (;; scores = scratch) {
		u32 bins[1 << RANK_CUT_BITS] = { 0 };
		s64 low = scores[0], high = scores[0];
		size_t kept = 0;
		int shift;
		u64 bin;

		for (size_t i = 1; i < count; i++) {
			low = scores[i] < low ? scores[i] : low;
			high = scores[i] > high ? scores[i] : high;
		}
		if (low == high)
			return (struct rank_cut){ low, wanted };
		shift = 64 -
			__builtin_clzll(
				((u64)high - low) >> RANK_CUT_BITS << 1 | 1) -
			1;
		for (size_t i = 0; i < count; i++)
			bins[((u64)scores[i] - low) >> shift]++;
		for (bin = ((u64)high - low) >> shift; bins[bin] < wanted;
		     bin--)
			wanted -= bins[bin];
		for (size_t i = 0; i < count; i++) {
			s64 score = scores[i];

			scratch[kept] = score;
			kept += ((u64)score - low) >> shift == bin;
		}
		count = kept;
	}
}

/* Whether an item with @score is within the cut, which uses up a tie. */
static inline _Bool rank_cut_takes(struct rank_cut *cut, s64 score)
{
	_Bool takes_tie = (score == cut->score) & (cut->ties > 0);

	cut->ties -= takes_tie;
	return (score > cut->score) | takes_tie;
}

#endif
