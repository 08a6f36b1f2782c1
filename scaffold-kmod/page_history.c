// SPDX-License-Identifier: GPL-2.0-only
#include <linux/kernel.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "page_history.h"

#define CREATE_TRACE_POINTS
#include "page_trace.h"

void page_history_forget(struct page_array *history,
			 const struct page_array *tallies)
{
	const struct tier_tally *tally = tallies->at;
	struct tier_page *pages = history->at;
	u32 i = 0, j = 0, kept = 0;

	while (i < history->count && j < tallies->count) {
		u64 number = pages[i].number;

		if (number == tally[j].number)
			pages[kept++] = pages[i];
		if (number <= tally[j].number)
			i++;
		else
			j++;
		page_array_pause(i + j);
	}
	history->count = kept;
}

int page_history_observe(struct page_array *history,
			 const struct page_array *tallies,
			 const struct tier_score *request)
{
	const struct tier_tally *tally = tallies->at;
	u32 old = history->count;
	struct tier_page *pages;
	int err;

	err = page_array_reserve(history, tallies->count, sizeof(*pages));
	if (err)
		return err;
	pages = history->at;
	/* From the top, since each old page moves up or stays. */
	for (u32 i = tallies->count; i--;) {
		struct tier_page page = { .number = tally[i].number };

		if (old && pages[old - 1].number == page.number)
			page = pages[--old];
		tier_observe(&page, &request->round, tally[i].count, 0,
			     tally[i].node == request->near_node);
		pages[i] = page;
		page_array_pause(i);
	}
	history->count = tallies->count;
	return 0;
}

/* A program may write anywhere in its buffer, so it gets a copy. */
static s64 ask_hook(const struct tier_ctx *c, u64 session, u32 *unanswered)
{
	struct tier_call call = { .session = session, .ctx = *c };

	trace_whet_page_score(&call);
	if (call.answered)
		return call.score;
	++*unanswered;
	return c->long_average;
}

int page_history_score(const struct page_array *history, u64 session,
		       struct tier_score *request)
{
	s64 __user *scores = u64_to_user_ptr(request->scores);
	const struct tier_page *pages = history->at;
	struct tier_ctx c = request->round.ctx;
	u32 count = history->count, region_end = 0;

	request->unanswered = 0;
	for (u32 i = 0; i < count; i++) {
		s64 score;

		if (i == region_end) {
			cond_resched();
			if (fatal_signal_pending(current))
				return -EINTR;
			region_end = tier_describe_region(&c, &request->round,
							  pages, count, i);
		}
		tier_describe_page(&c, &request->round, pages, count, i);
		score = ask_hook(&c, session, &request->unanswered);
		if (put_user(score, &scores[i]))
			return -EFAULT;
	}
	return 0;
}
