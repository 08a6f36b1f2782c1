/* SPDX-License-Identifier: MIT */
/* Synthetic recordings: patterns of heat, sampled as hardware would. */
#ifndef WHET_TASKS_TIER_RECORDING_GENERATE_H
#define WHET_TASKS_TIER_RECORDING_GENERATE_H

#include "tasks/tier/recording/recording.h"

enum heat_pattern {
	/* A hot range, which starts in the middle of the pages. */
	PATTERN_GUPS,
	PATTERN_MOVING_GUPS,
	/* Zipf's law, with the ranks shuffled. */
	PATTERN_ZIPF,
	/* The pages grow from half to all, and the newest are the hottest. */
	PATTERN_FRONTIER,
};

/* By enum heat_pattern; ends with NULL. */
extern const char *const heat_pattern_names[];

struct heat_recipe {
	enum heat_pattern pattern;
	u64 seed;
	u64 page_size;
	s64 pages, windows;
	double samples;	     /* of the mean page in a window */
	double hot_pages;    /* the hot range's share of the pages */
	double hot_accesses; /* and of the accesses */
	s64 move_every;	     /* windows */
	double moved;	     /* the share of the hot range that changes then */
	double alpha;	     /* Zipf's exponent */
};

/* One minute of steady GUPS on 4096 pages of 2 MiB. */
extern const struct heat_recipe default_heat_recipe;

struct synthesizer;

struct synthesizer *synthesizer_new(const struct heat_recipe *recipe);
/* False after the last. @window lasts until the next call. */
bool synthesizer_next(struct synthesizer *synthesizer, struct window *window);
void synthesizer_free(struct synthesizer *synthesizer);

/* All the windows, with the source SOURCE_HARDWARE. */
int recording_generate(const struct heat_recipe *recipe,
		       struct recording **recording);

#endif
