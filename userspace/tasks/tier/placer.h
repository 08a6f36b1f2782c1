/* SPDX-License-Identifier: MIT */
/*
 * The scaffold around a policy or a baseline: it keeps the pages' histories and
 * says which to move. The simulator and the live runner drive it alike, with
 * these steps after each window:
 *
 *	placer_align()
 *	bring places[] up to date
 *	placer_observe()
 *	placer_score(), or fill in scores[] from the module
 *	placer_choose()
 *	move the pages, and say how many with placer_moved()
 */
#ifndef WHET_TASKS_TIER_PLACER_H
#define WHET_TASKS_TIER_PLACER_H

#include "bpf/tier_scaffold.h"
#include "tasks/task.h"
#include "tasks/tier/cost.h"

/* Bits of places[]. */
#define PLACE_NEAR 1
#define PLACE_NEW 2   /* the page was not in the window before */
#define PLACE_STUCK 4 /* it cannot move, so it is not chosen */
/* The higher bits are the caller's, and stay with the page. */

struct page_list {
	u32 *at; /* indexes of pages, in no order */
	size_t count;
};

struct placer {
	struct tier_round round;
	size_t nr_pages;
	/* In the order of the latest window. */
	struct tier_page *pages;
	u8 *places;
	s64 *scores;
	/*
	 * After both, the demotions first, the near tier is within its limit.
	 */
	struct page_list promote, demote;
	u64 nr_faults; /* that the baseline would have caused in this window */

	struct placer_state *state;
};

/* A baseline's name must have passed tier_baseline_check(). */
struct placer *placer_new(const struct contender *contender,
			  const struct cost_model *model, u64 page_size,
			  size_t fast_pages);
void placer_free(struct placer *placer); /* accepts NULL */
void placer_set_limit(struct placer *placer, size_t fast_pages);

/* Take up the pages of @window. A new one's place is PLACE_NEW alone. */
void placer_align(struct placer *placer, const struct window *window);
/* Work out the round, and add @window to each history. */
void placer_observe(struct placer *placer, const struct window *window);
/* Natively. Does nothing for a baseline. */
void placer_score(struct placer *placer);
/* Fill in promote and demote. It leaves places[] alone. */
void placer_choose(struct placer *placer);
void placer_moved(struct placer *placer, size_t promoted, size_t demoted);

/* Fails, with the reason, unless @name is a baseline that can run live. */
int tier_baseline_check(const char *name);

#endif
