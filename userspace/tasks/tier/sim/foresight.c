// SPDX-License-Identifier: MIT
/*
 * Give near memory a price in each window, and the pages no longer compete:
 * each one's best course follows by working back from the end. Its lead from
 * being near is this window's heat less the price, plus the next window's lead;
 * but that is worth at most a move, which could bring it about later. The price
 * is set so that the pages with a lead just fill the tier. This is not proven
 * to be the optimum, and it plans as if there were no limit on moves.
 */
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "rank/cut.h"
#include "tasks/tier/sim/foresight.h"

struct foresight {
	double move_heat;
	size_t nr_windows;
	/* For each page of each window, its worth from the next one on. */
	float **worths;
};

/* @leads are those of the pages of @window from the next window on. */
static void add_heat(const struct replay_plan *replay,
		     const struct window *window, s64 *leads)
{
	u64 counted = 0;
	double weight;

	for (size_t i = 0; i < window->nr_pages; i++)
		counted += window->counts[i];
	weight = cost_accesses(replay->model, window, counted) /
		 (double)MAX(counted, 1) * HUGE_PAGE_BYTES /
		 (double)replay->recording->page_size;
	for (size_t i = 0; i < window->nr_pages; i++)
		leads[i] += (s64)MIN(weight * window->counts[i],
				     TIER_MOST_HEAT);
}

static s64 find_price(const struct replay_plan *replay, const s64 *worths,
		      size_t count, s64 *scratch)
{
	if (count <= replay->fast_pages)
		return 0;
	return MAX(rank_find_cut(worths, count, replay->fast_pages + 1, scratch)
			   .score,
		   0);
}

/* A page of @before that is gone in @window is worth nothing. */
static float *carry_back(const struct window *before,
			 const struct window *window, const s64 *worths)
{
	float *carried = xcalloc(before->nr_pages, sizeof(*carried));
	size_t next = 0;

	for (size_t i = 0; i < before->nr_pages; i++) {
		while (next < window->nr_pages &&
		       window->numbers[next] < before->numbers[i])
			next++;
		if (next < window->nr_pages &&
		    window->numbers[next] == before->numbers[i])
			carried[i] = (float)worths[next];
	}
	return carried;
}

struct foresight *foresight_new(const struct replay_plan *replay)
{
	const struct window *windows = replay->recording->windows;
	size_t most = replay->recording->most_pages,
	       last = replay->nr_windows - 1;
	struct foresight *f = xcalloc(1, sizeof(*f));
	s64 *worths = xcalloc(2 * most, sizeof(*worths)), price = 0;

	f->move_heat = cost_move_heat(replay->model);
	f->nr_windows = replay->nr_windows;
	f->worths = xcalloc(f->nr_windows, sizeof(*f->worths));
	f->worths[last] = xcalloc(windows[last].nr_pages, sizeof(**f->worths));
	for (size_t w = last; w; w--) {
		for (size_t i = 0; i < windows[w].nr_pages; i++)
			worths[i] = (s64)CLAMP(f->worths[w][i] - (double)price,
					       -f->move_heat, f->move_heat);
		add_heat(replay, &windows[w], worths);
		price = find_price(replay, worths, windows[w].nr_pages,
				   worths + most);
		f->worths[w - 1] = carry_back(&windows[w - 1], &windows[w],
					      worths);
	}
	free(worths);
	return f;
}

void foresight_free(struct foresight *foresight)
{
	if (!foresight)
		return;
	while (foresight->nr_windows)
		free(foresight->worths[--foresight->nr_windows]);
	free(foresight->worths);
	free(foresight);
}

void foresight_score(const struct foresight *foresight, size_t index,
		     struct placer *placer)
{
	for (size_t i = 0; i < placer->nr_pages; i++)
		placer->scores[i] = llround(foresight->worths[index][i] +
					    (placer->places[i] & PLACE_NEAR ?
						     foresight->move_heat :
						     -foresight->move_heat));
}
