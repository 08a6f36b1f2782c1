// SPDX-License-Identifier: MIT
/*
 * usage: time_placer POLICY PAGES
 * Prints the median CPU milliseconds of a window: to update the histories, to
 * score and choose, and for qsort() to order the same scores.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/alloc.h"
#include "base/error.h"
#include "policy/parse.h"
#include "tasks/tier/placer.h"
#include "tasks/tier/recording/generate.h"

#define WINDOWS 11
#define FAST_ONE_IN 4

static double cpu_ms(void)
{
	return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static int by_score(const void *a, const void *b)
{
	s64 x = *(const s64 *)a, y = *(const s64 *)b;

	return (x > y) - (x < y);
}

static int by_time(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static double median(double *times)
{
	qsort(times, WINDOWS, sizeof(*times), by_time);
	return times[WINDOWS / 2];
}

static void move_pages_of(struct placer *placer, const struct page_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		placer->places[list->at[i]] ^= PLACE_NEAR;
}

static void time_windows(struct placer *placer, struct synthesizer *source)
{
	double observing[WINDOWS], choosing[WINDOWS], began;
	struct window window;

	for (int w = 0; w < WINDOWS && synthesizer_next(source, &window); w++) {
		began = cpu_ms();
		placer_align(placer, &window);
		placer_observe(placer, &window);
		observing[w] = cpu_ms() - began;
		placer_score(placer);
		placer_choose(placer);
		choosing[w] = cpu_ms() - began - observing[w];
		move_pages_of(placer, &placer->demote);
		move_pages_of(placer, &placer->promote);
	}
	began = cpu_ms();
	qsort(placer->scores, placer->nr_pages, sizeof(s64), by_score);
	began = cpu_ms() - began;
	printf("%.2f %.2f %.2f\n", median(observing), median(choosing), began);
}

int main(int argc, char **argv)
{
	struct heat_recipe recipe = default_heat_recipe;
	struct native_batch *batch;
	struct synthesizer *source;
	struct policy *policy;
	struct placer *placer;

	recipe.pages = argc == 3 ? strtoll(argv[2], NULL, 10) : 0;
	if (recipe.pages < FAST_ONE_IN)
		return -fail_input("usage: time_placer POLICY PAGES");
	if (policy_read(argv[1], NULL, &policy) ||
	    native_compile((const struct policy *[]){ policy }, 1, &batch))
		return 1;
	/* Shuffled heat is the worst case for branches. */
	recipe.pattern = PATTERN_ZIPF;
	recipe.page_size = 4096;
	recipe.windows = WINDOWS;
	source = synthesizer_new(&recipe);
	placer = placer_new(&(struct contender){ .name = argv[1],
						 .policy = native_get(batch,
								      0) },
			    &default_cost_model, recipe.page_size,
			    recipe.pages / FAST_ONE_IN);
	time_windows(placer, source);
	placer_free(placer);
	synthesizer_free(source);
	native_free(batch);
	policy_free(policy);
	return 0;
}
