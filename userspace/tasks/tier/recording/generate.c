// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/random.h"
#include "tasks/tier/recording/generate.h"

#define FIRST_ADDRESS (1ULL << 46)
/* The imagined program, whatever its size and however finely it is sampled. */
#define THREADS 4
#define ACCESSES_PER_WINDOW 20e6
/* From here on, a normal distribution is as good as Poisson's. */
#define LARGE_MEAN 50

const char *const heat_pattern_names[] = {
	[PATTERN_GUPS] = "gups",
	[PATTERN_MOVING_GUPS] = "moving-gups",
	[PATTERN_ZIPF] = "zipf-pages",
	[PATTERN_FRONTIER] = "frontier",
	NULL,
};

const struct heat_recipe default_heat_recipe = {
	.pattern = PATTERN_GUPS,
	.seed = 1,
	.page_size = HUGE_PAGE_BYTES,
	.pages = 4096,
	.windows = 120,
	.samples = 2,
	.hot_pages = 0.1,
	.hot_accesses = 0.9,
	.move_every = 30,
	.moved = 0.5,
	.alpha = 0.99,
};

struct synthesizer {
	struct heat_recipe recipe;
	struct rng rng;
	s64 now;
	u64 *numbers;
	float *weights; /* of the pages, in any unit */
	u16 *counts;
};

static size_t hot_page_count(const struct heat_recipe *recipe)
{
	return MAX(llround(recipe->hot_pages * (double)recipe->pages), 1);
}

static void weigh_gups(const struct heat_recipe *recipe, s64 moves,
		       float *weights)
{
	size_t pages = recipe->pages, hot = hot_page_count(recipe);
	size_t first = pages / 2 + moves * llround(recipe->moved * (double)hot);
	double anywhere = (1 - recipe->hot_accesses) / (double)pages;

	for (size_t i = 0; i < pages; i++)
		weights[(first + i) % pages] =
			anywhere +
			(i < hot ? recipe->hot_accesses / (double)hot : 0);
}

static void weigh_zipf(const struct heat_recipe *recipe, struct rng *rng,
		       float *weights)
{
	for (u32 i = 0; i < recipe->pages; i++) {
		u32 place = rng_below(rng, i + 1);

		weights[i] = weights[place];
		weights[place] = pow(i + 1, -recipe->alpha);
	}
}

/* The hot range is twice the distance over which heat falls by e. */
static size_t weigh_frontier(const struct heat_recipe *recipe, s64 now,
			     float *weights)
{
	s64 later = recipe->pages / 2;
	s64 pages = recipe->pages - later + later * (now + 1) / recipe->windows;
	double decay = exp(-2 / (double)hot_page_count(recipe));
	double heat = recipe->hot_accesses * (1 - decay);

	for (size_t i = pages; i--; heat *= decay)
		weights[i] = heat + (1 - recipe->hot_accesses) / (double)pages;
	return pages;
}

/* Returns how many pages there are now. */
static size_t weigh(struct synthesizer *synthesizer)
{
	const struct heat_recipe *recipe = &synthesizer->recipe;
	float *weights = synthesizer->weights;
	s64 now = synthesizer->now;

	if (recipe->pattern == PATTERN_FRONTIER)
		return weigh_frontier(recipe, now, weights);
	if (recipe->pattern == PATTERN_MOVING_GUPS)
		weigh_gups(recipe, now / recipe->move_every, weights);
	else if (!now && recipe->pattern == PATTERN_GUPS)
		weigh_gups(recipe, 0, weights);
	else if (!now)
		weigh_zipf(recipe, &synthesizer->rng, weights);
	return recipe->pages;
}

static u16 draw_poisson(struct rng *rng, double mean)
{
	double left, chance;
	u16 count = 0;

	if (mean >= LARGE_MEAN) {
		double drawn = round(mean + sqrt(mean) * rng_normal(rng));

		return (u16)CLAMP(drawn, 0, UINT16_MAX);
	}
	left = rng_unit(rng);
	for (chance = exp(-mean); left > chance && chance > 0;
	     chance *= mean / ++count)
		left -= chance;
	return count;
}

struct synthesizer *synthesizer_new(const struct heat_recipe *recipe)
{
	struct synthesizer *synthesizer = xcalloc(1, sizeof(*synthesizer));

	synthesizer->recipe = *recipe;
	synthesizer->rng = rng_for(recipe->seed, 0);
	synthesizer->numbers = xcalloc(recipe->pages, sizeof(u64));
	synthesizer->weights = xcalloc(recipe->pages, sizeof(float));
	synthesizer->counts = xcalloc(recipe->pages, sizeof(u16));
	for (s64 i = 0; i < recipe->pages; i++)
		synthesizer->numbers[i] = FIRST_ADDRESS / recipe->page_size + i;
	return synthesizer;
}

bool synthesizer_next(struct synthesizer *synthesizer, struct window *window)
{
	const struct heat_recipe *recipe = &synthesizer->recipe;
	double samples = recipe->samples * (double)recipe->pages, weight = 0;
	size_t nr_pages;

	if (synthesizer->now == recipe->windows)
		return false;
	nr_pages = weigh(synthesizer);
	for (size_t i = 0; i < nr_pages; i++)
		weight += synthesizer->weights[i];
	for (size_t i = 0; i < nr_pages; i++)
		synthesizer->counts[i] = draw_poisson(&synthesizer->rng,
						      synthesizer->weights[i] *
							      samples / weight);
	*window = (struct window){
		.duration_us = WINDOW_US,
		.cpu_us = THREADS * WINDOW_US,
		.period = (u32)CLAMP(round(ACCESSES_PER_WINDOW / samples), 1,
				     UINT32_MAX),
		.nr_pages = nr_pages,
		.numbers = synthesizer->numbers,
		.counts = synthesizer->counts,
	};
	synthesizer->now++;
	return true;
}

void synthesizer_free(struct synthesizer *synthesizer)
{
	free(synthesizer->numbers);
	free(synthesizer->weights);
	free(synthesizer->counts);
	free(synthesizer);
}

int recording_generate(const struct heat_recipe *recipe,
		       struct recording **generated)
{
	const char *name = heat_pattern_names[recipe->pattern];
	char *command = xasprintf("synthetic %s, seed %llu", name,
				  recipe->seed);
	struct recording *recording = recording_new(name, SOURCE_HARDWARE,
						    recipe->page_size, command);
	struct synthesizer *synthesizer = synthesizer_new(recipe);
	struct window window;
	int err = recording_check_size(
		name,
		recipe->pages * (sizeof(u64) + recipe->windows * sizeof(u16)));

	while (!err && synthesizer_next(synthesizer, &window))
		err = recording_add(recording, &window);
	if (!err && !recording->accesses)
		err = fail_input(
			"%s: no access was drawn; ask for more samples", name);
	if (err)
		recording_free(recording);
	*generated = err ? NULL : recording;
	synthesizer_free(synthesizer);
	free(command);
	return err;
}
