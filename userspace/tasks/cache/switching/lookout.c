// SPDX-License-Identifier: MIT
#include "tasks/cache/features.h"
#include "tasks/cache/switching/lookout.h"

#define WINDOW CACHE_GLIMPSE_REQUESTS
/* Windows in a row: so many that the first and the last share no request. */
#define CONVINCING (WINDOW / LOOKOUT_STRIDE + 1)

void lookout_init(struct lookout *lookout, const struct eviction_setup *setup)
{
	*lookout = (struct lookout){ .trace = setup->trace,
				     .plan = setup->plan,
				     .view.choice = NO_CHOICE };
}

static void end_stretch(struct lookout *lookout, bool is_worth_telling)
{
	if (is_worth_telling)
		journal_add(lookout->plan->portfolio->journal,
			    (struct drift_event){
				    .kind = DRIFT_UNMATCHED,
				    .index = lookout->plan->index,
				    .request = lookout->unmatched_first,
				    .end = lookout->unmatched_end,
			    });
	lookout->unmatched_windows = 0;
}

/* One odd window makes no stretch, and one that matches does not end it. */
static void follow_stretch(struct lookout *lookout, bool is_new, size_t now)
{
	if (is_new) {
		if (!lookout->unmatched_windows++)
			lookout->unmatched_first = now - WINDOW;
		lookout->unmatched_end = now;
	} else if (now >= lookout->unmatched_end + WINDOW) {
		end_stretch(lookout, lookout->unmatched_windows >= CONVINCING);
	}
}

static struct likeness classify_window(const struct lookout *lookout,
				       size_t now)
{
	/* The shorter are for members of the library that are that short. */
	static const size_t lengths[] = { 100, 500, 2000, WINDOW };
	const struct portfolio *portfolio = lookout->plan->portfolio;
	struct glimpse glimpses[ARRAY_SIZE(lengths)];
	struct portrait portrait = { glimpses, ARRAY_SIZE(lengths) };

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++)
		glimpses[i] = cache_glimpse(lookout->trace, now - lengths[i],
					    lengths[i]);
	return portfolio->classify(portfolio, &portrait);
}

void lookout_look(struct lookout *lookout, size_t now)
{
	struct likeness seen;

	if (now < WINDOW || now % LOOKOUT_STRIDE)
		return;
	seen = classify_window(lookout, now);
	lookout->streak = seen.choice == lookout->latest ? lookout->streak + 1 :
							   1;
	lookout->latest = seen.choice;
	if (!lookout->looked_at || lookout->streak >= CONVINCING)
		lookout->view = seen;
	lookout->looked_at = now;
	follow_stretch(lookout, seen.choice == NO_CHOICE, now);
}

void lookout_finish(struct lookout *lookout)
{
	bool is_open = lookout->unmatched_windows &&
		       lookout->unmatched_end == lookout->looked_at;

	if (is_open)
		lookout->unmatched_end = lookout->trace->nr_requests;
	end_stretch(lookout, lookout->unmatched_windows >= CONVINCING ||
				     (is_open && !lookout->unmatched_first));
}
