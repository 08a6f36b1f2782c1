// SPDX-License-Identifier: MIT
/* The recordings as cases, and their split for a search. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/tier/sim/sample.h"
#include "tasks/tier/tier.h"

/* One in so many recordings is held out; of a lone one, this share. */
#define HELD_OUT_ONE_IN 4
#define HELD_OUT_SHARE 0.3
#define LEAST_WINDOWS 6
/*
 * Validation gets every third block of the training recordings, so that both
 * see each phase of the program.
 */
#define VALIDATION_ONE_IN 3
#define LEAST_BLOCKS 12
#define LONGEST_BLOCK 7
/* Pages times windows in one evaluation, beyond which pages are sampled. */
#define SCREEN_WORK 300000
#define TRAINING_WORK 1000000
#define VALIDATION_WORK 20000000
#define LEAST_SAMPLED_PAGES 2048
#define LEAST_SAMPLED_FAST_PAGES 256

static void add_case(struct tier_task *tier, enum part part, struct tier_case c)
{
	*ARRAY_PUSH(tier->cases[part], tier->task.nr_cases[part]) = c;
}

int tier_add_recording(struct tier_task *tier, const char *path)
{
	struct recording *recording;
	size_t fast_pages;
	int err = recording_load(path, &recording);

	if (err)
		return err;
	*ARRAY_PUSH(tier->recordings, tier->nr_recordings) = recording;
	fast_pages = fast_size_pages(tier->fast, recording->page_size,
				     recording->most_pages);
	if (!fast_pages)
		return fail_input(
			"--fast is less than one page of %s, which has %zu pages of %llu KiB; give more",
			path, recording->most_pages,
			recording->page_size >> 10);
	if (fast_pages >= recording->most_pages)
		log_warning(
			"all %.1f MiB of %s fit in the fast tier, so no policy can gain",
			(double)(recording->most_pages * recording->page_size) /
				(1 << 20),
			path);
	add_case(tier, PART_GIVEN,
		 (struct tier_case){ .name = xstrdup(path),
				     .replay = { recording, &tier->model,
						 fast_pages,
						 recording->nr_windows } });
	return 0;
}

bool tier_case_counts(const struct tier_case *c, size_t window)
{
	size_t block = CLAMP(c->replay.nr_windows / LEAST_BLOCKS, 1,
			     LONGEST_BLOCK);
	bool validates = window / block % VALIDATION_ONE_IN ==
			 VALIDATION_ONE_IN - 1;

	return window >= c->first &&
	       (c->blocks == ALL_BLOCKS ||
		validates == (c->blocks == VALIDATION_BLOCKS));
}

static u32 sampling_for(const struct replay_plan *replay, size_t budget)
{
	size_t pages = replay->recording->most_pages;
	u32 one_in = 1;

	while (pages * replay->nr_windows / one_in > budget &&
	       pages / one_in >= 2UL * LEAST_SAMPLED_PAGES &&
	       replay->fast_pages / one_in >= 2UL * LEAST_SAMPLED_FAST_PAGES)
		one_in *= 2;
	return one_in;
}

static void add_sampled(struct tier_task *tier, enum part part,
			struct tier_case c, size_t budget)
{
	u32 one_in = sampling_for(&c.replay, budget);

	c.name = xstrdup(c.name);
	c.blocks = part == PART_VALIDATION ? VALIDATION_BLOCKS :
					     TRAINING_BLOCKS;
	if (one_in > 1) {
		struct recording *sample = recording_sample(c.replay.recording,
							    one_in);

		*ARRAY_PUSH(tier->samples, tier->nr_samples) = sample;
		c.replay.fast_pages =
			MAX(c.replay.fast_pages * sample->most_pages /
				    c.replay.recording->most_pages,
			    1);
		c.replay.recording = sample;
	}
	add_case(tier, part, c);
}

static void add_training(struct tier_task *tier, struct tier_case c,
			 size_t fellows)
{
	add_sampled(tier, PART_SCREEN, c, SCREEN_WORK / fellows);
	add_sampled(tier, PART_TRAIN, c, TRAINING_WORK / fellows);
	add_sampled(tier, PART_VALIDATION, c, VALIDATION_WORK / fellows);
}

static void split_in_time(struct tier_task *tier, struct tier_case c)
{
	size_t cut =
		(size_t)((1 - HELD_OUT_SHARE) * (double)c.replay.nr_windows);

	add_case(tier, PART_HELD_OUT,
		 (struct tier_case){ .name = xasprintf("the end of %s", c.name),
				     .replay = c.replay,
				     .first = cut });
	c.replay.nr_windows = cut;
	add_training(tier, c, 1);
}

static bool are_same(const struct recording *a, const struct recording *b)
{
	if (a->nr_windows != b->nr_windows)
		return false;
	for (size_t w = 0; w < a->nr_windows; w++) {
		const struct window *x = &a->windows[w], *y = &b->windows[w];

		if (x->nr_pages != y->nr_pages ||
		    (x->nr_pages &&
		     memcmp(x->counts, y->counts,
			    x->nr_pages * sizeof(*x->counts)) != 0))
			return false;
	}
	return true;
}

static int check_recording(const struct tier_task *tier, size_t index)
{
	const struct recording *r = tier->recordings[index],
			       *first = tier->recordings[0];

	if (r->nr_windows < LEAST_WINDOWS)
		return fail_input(
			"%s has %zu windows of 500 ms, and a search needs %d; record a longer run",
			r->name, r->nr_windows, LEAST_WINDOWS);
	if (r->source != first->source || r->page_size != first->page_size)
		return fail_input(
			"%s and %s differ in their source or page size, and a policy is fitted to one; record both alike",
			first->name, r->name);
	for (size_t i = 0; i < index; i++)
		if (are_same(tier->recordings[i], r))
			return fail_input(
				"%s and %s are the same recording, so neither can be held out; drop one",
				tier->recordings[i]->name, r->name);
	return 0;
}

int tier_split(struct task *task, u64 seed)
{
	struct tier_task *tier = tier_task_of(task);
	size_t count = tier->nr_recordings;
	size_t trained = count - MAX(count / HELD_OUT_ONE_IN, 1);

	for (size_t i = 0; i < count; i++)
		if (check_recording(tier, i))
			return ERR_INPUT;
	for (size_t i = 0; i < count; i++) {
		struct tier_case c = tier->cases[PART_GIVEN][i];

		if (!trained) {
			split_in_time(tier, c);
		} else if (i < trained) {
			add_training(tier, c, trained);
		} else {
			c.name = xstrdup(c.name);
			add_case(tier, PART_HELD_OUT, c);
		}
	}
	return 0;
}

void tier_free_cases(struct tier_task *tier)
{
	for (int part = 0; part < NR_PARTS; part++) {
		for (size_t i = 0;
		     tier->cases[part] && i < tier->task.nr_cases[part]; i++)
			free(tier->cases[part][i].name);
		free(tier->cases[part]);
	}
	while (tier->nr_samples)
		recording_sample_free(tier->samples[--tier->nr_samples]);
	free(tier->samples);
	while (tier->nr_recordings)
		recording_free(tier->recordings[--tier->nr_recordings]);
	free(tier->recordings);
}
