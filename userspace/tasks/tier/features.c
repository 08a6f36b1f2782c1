// SPDX-License-Identifier: MIT
/* What kind of program a recording shows, from its first windows. */
#include <math.h>

#include "base/alloc.h"
#include "tasks/tier/fast_size.h"
#include "tasks/tier/recording/profile.h"
#include "tasks/tier/tier.h"

enum {
	EIGHTH,
	QUARTER,
	DRIFT,
	TOUCHED,
	GROWTH,
	WRITES,
	FOOTPRINT,
	NR_FEATURES,
};

static const struct feature features[NR_FEATURES] = {
	[EIGHTH] = { "hottest_eighth", 0.07 },
	[QUARTER] = { "hottest_quarter", 0.07 },
	[DRIFT] = { "drift", 0.1 },
	[TOUCHED] = { "touched", 0.1 },
	[GROWTH] = { "growth", 0.15 },
	[WRITES] = { "writes", 0.15 },
	[FOOTPRINT] = { "footprint", 2 },
};

/* In windows. Every recording has the first. */
static const size_t lengths[] = { 1, 6, 20, 40, 80, 120 };

static struct glimpse glimpse_of(const struct recording *whole, size_t length)
{
	struct glimpse glimpse = { .length = length };
	struct recording prefix = *whole;
	struct recording_profile profile;
	double touched = 0, resident = 0, pages;

	prefix.nr_windows = length;
	prefix.most_pages = 1;
	prefix.accesses = 0;
	for (size_t i = 0; i < length; i++) {
		const struct window *window = &whole->windows[i];

		prefix.most_pages = MAX(prefix.most_pages, window->nr_pages);
		prefix.accesses += window_accesses(window);
		resident += (double)window->nr_pages;
		for (size_t k = 0; k < window->nr_pages; k++)
			touched += window->counts[k] > 0;
	}
	profile = recording_profile(&prefix);
	pages = (double)prefix.most_pages;
	glimpse.values[EIGHTH] = profile.eighth_share;
	glimpse.values[QUARTER] = profile.quarter_share;
	glimpse.values[DRIFT] = isnan(profile.drift) ? 0 : profile.drift;
	glimpse.values[TOUCHED] = touched / MAX(resident, 1);
	glimpse.values[GROWTH] = 1 - resident / (double)length / pages;
	glimpse.values[WRITES] = profile.write_share;
	glimpse.values[FOOTPRINT] = log2(pages * (double)whole->page_size);
	return glimpse;
}

static int portray(const char *spec, const struct options *options,
		   struct portrait *portrait)
{
	struct recording *recording;
	int err = recording_load(spec, &recording);

	if (err)
		return err;
	for (size_t i = 0;
	     i < ARRAY_SIZE(lengths) && lengths[i] <= recording->nr_windows;
	     i++)
		*ARRAY_PUSH(portrait->glimpses, portrait->count) =
			glimpse_of(recording, lengths[i]);
	recording_free(recording);
	return 0;
}

static int settle(const struct options *given, struct options *options)
{
	struct fast_size size;

	return option_text(given, "fast") ? fast_size_read(given, &size) : 0;
}

const struct feature_set tier_features = {
	.features = features,
	.count = NR_FEATURES,
	.unseen_options = "fast",
	.settle = settle,
	.portray = portray,
};
