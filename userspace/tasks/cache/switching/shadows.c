// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/switching/shadows.h"

/* A smaller cache behaves unlike the real one, and a policy learns less. */
#define MIN_SAMPLED_OBJECTS 4096
/* The sample is drawn again once it is too thin, or too thick, by so much. */
#define MOST_THINNING 4
#define MOST_THICKENING 16
/* In requests. */
#define SIZE_MEMORY 5000.0

/* A lead has to be so many standard deviations, beside the switch's price. */
#define DEVIATIONS 3
/* The share of all that was spent by which the baseline may get ahead. */
#define TOLERANCE 0.01
/* Until the cache has filled so often, its hits do not tell its worth. */
#define UNTRIED_FILLS 4
#define DISTRUST_STEP 4

void shadows_init(struct shadows *shadows, struct runner *originals,
		  size_t count, size_t leader, bool weighs_bytes)
{
	*shadows = (struct shadows){
		.trace = originals->setup.trace,
		.capacity = originals->setup.capacity,
		.weighs_bytes = weighs_bytes,
		.count = count,
		.originals = originals,
		.runners = originals,
		.standings = xcalloc(count + 1, sizeof(*shadows->standings)),
		.leader = leader,
		.predecessor = leader,
	};
	for (size_t i = 0; i < count; i++)
		shadows->standings[i].distrust = 1;
}

static void drop_sample(struct shadows *shadows)
{
	if (!shadows->sample)
		return;
	for (size_t i = 0; i < shadows->count; i++)
		runner_release(&shadows->runners[i]);
	free(shadows->runners);
	trace_free(shadows->sample);
	shadows->sample = NULL;
	shadows->runners = shadows->originals;
}

void shadows_release(struct shadows *shadows)
{
	drop_sample(shadows);
	free(shadows->standings);
}

static void clear_leads(struct shadows *shadows)
{
	for (size_t i = 0; i < shadows->count; i++)
		shadows->standings[i].lead = shadows->standings[i].variance = 0;
}

double shadows_objects(const struct shadows *shadows)
{
	return (double)shadows->capacity / shadows->mean_size;
}

static double sampled_objects(const struct shadows *shadows)
{
	return shadows_objects(shadows) / shadows->one_key_in;
}

/* Make the shadow of @index like its original, but for the sample. */
static void shrink(struct shadows *shadows, size_t index)
{
	struct runner *runner = &shadows->runners[index];

	runner->ops = shadows->originals[index].ops;
	runner->setup = shadows->originals[index].setup;
	runner->setup.trace = shadows->sample;
	runner->setup.capacity /= shadows->one_key_in;
}

static void draw_sample(struct shadows *shadows)
{
	shadows->sample = trace_sample(shadows->trace,
				       shadows->trace->nr_requests,
				       shadows->one_key_in,
				       shadows->originals->setup.seed,
				       &shadows->position);
	shadows->runners = xcalloc(shadows->count + 1,
				   sizeof(*shadows->runners));
	for (size_t i = 0; i < shadows->count; i++)
		shrink(shadows, i);
}

/* Start over with one key in @one_in, after @now requests. */
static void resample(struct shadows *shadows, u32 one_in, size_t now)
{
	double scale = (double)shadows->one_key_in / one_in;
	size_t warming;

	drop_sample(shadows);
	clear_leads(shadows);
	for (size_t i = 0; i < shadows->count; i++) {
		shadows->standings[i].record *= scale;
		shadows->standings[i].losses *= scale;
	}
	shadows->spent *= scale;
	shadows->saved *= scale;
	shadows->one_key_in = one_in;
	shadows->position = now;
	if (one_in > 1)
		draw_sample(shadows);
	warming = MIN(shadows->position,
		      warming_length(sampled_objects(shadows)));
	for (size_t i = 0; i < shadows->count; i++)
		runner_serve(&shadows->runners[i], shadows->position - warming,
			     shadows->position);
}

/* How many objects fit changes with their sizes, and the sample has to too. */
static void fit_sample(struct shadows *shadows, size_t first, size_t end)
{
	u32 present = shadows->one_key_in;
	double wanted;

	for (size_t i = first; i < end; i++)
		shadows->mean_size += ((double)trace_size(shadows->trace, i) -
				       shadows->mean_size) /
				      MIN((double)i + 1, SIZE_MEMORY);
	wanted = CLAMP(shadows_objects(shadows) / MIN_SAMPLED_OBJECTS, 1,
		       TRACE_MAX_REQUESTS);
	if (wanted * MOST_THINNING < present ||
	    wanted / MOST_THICKENING > present)
		resample(shadows, (u32)wanted, first);
}

/* Whether @request is the one at @position in the sample. */
static bool is_sampled(const struct shadows *shadows, size_t request,
		       size_t position)
{
	const struct trace *trace = shadows->trace, *sample = shadows->sample;

	return !sample || (position < sample->nr_requests &&
			   sample->keys[sample->objects[position]] ==
				   trace->keys[trace->objects[request]]);
}

static double cost_to(const struct shadows *shadows, size_t runner,
		      double weight)
{
	return weight *
	       was_missed(shadows->runners[runner].missed, shadows->position);
}

static void tally(struct shadows *shadows, double weight, bool really_missed)
{
	double to_beat = cost_to(shadows, shadows->leader, weight);
	double fading = 1 -
			1.0 / (double)warming_length(sampled_objects(shadows));

	shadows->spent += weight * really_missed;
	shadows->saved += cost_to(shadows, shadows->predecessor, weight) -
			  weight * really_missed;
	for (size_t i = 0; i < shadows->count; i++) {
		struct standing *standing = &shadows->standings[i];
		double saving = to_beat - cost_to(shadows, i, weight);

		standing->record = standing->record * fading + to_beat - saving;
		standing->losses = standing->losses * fading +
				   cost_to(shadows, i, weight) * !really_missed;
		standing->lead += saving;
		standing->variance += saving * saving;
		if (standing->lead <= 0)
			standing->lead = standing->variance = 0;
	}
}

void shadows_serve(struct shadows *shadows, size_t first, size_t end,
		   const u64 *missed)
{
	size_t reached;

	fit_sample(shadows, first, end);
	reached = shadows->position;
	for (size_t i = first; i < end; i++)
		reached += is_sampled(shadows, i, reached);
	for (size_t i = 0; i < shadows->count; i++)
		runner_serve(&shadows->runners[i], shadows->position, reached);
	for (size_t i = first; i < end; i++) {
		if (!is_sampled(shadows, i, shadows->position))
			continue;
		tally(shadows,
		      shadows->weighs_bytes ?
			      (double)trace_size(shadows->trace, i) :
			      1,
		      was_missed(missed, i));
		shadows->position++;
	}
}

void shadows_restart(struct shadows *shadows, size_t runner, size_t model,
		     size_t now)
{
	size_t position = shadows->position;

	for (size_t i = now; i-- > shadows->originals[runner].next && position;)
		position -= is_sampled(shadows, i, position - 1);
	if (shadows->sample) {
		runner_restart(&shadows->runners[runner], position);
		shrink(shadows, runner);
	}
	runner_serve(&shadows->runners[runner], position, shadows->position);
	shadows->standings[runner] = shadows->standings[model];
	shadows->count = MAX(shadows->count, runner + 1);
}

size_t shadows_best(const struct shadows *shadows)
{
	const struct standing *standings = shadows->standings;
	size_t best = shadows->leader;

	for (size_t i = 0; i < shadows->count; i++)
		if (standings[i].record < standings[best].record)
			best = i;
	return best;
}

/*
 * A switch gives up what only the real cache holds. That is worth the hits that
 * it has lately brought, and at most a cacheful. So two policies that hit in
 * turns, as on different parts of a loop, do not take turns at the cache.
 */
static double price_of_switch(const struct shadows *shadows, size_t runner,
			      bool is_baseline)
{
	const struct standing *standing = &shadows->standings[runner];
	double cacheful = sampled_objects(shadows) *
			  (shadows->weighs_bytes ? shadows->mean_size : 1);
	double price = shadows->spent < UNTRIED_FILLS * cacheful ?
			       cacheful :
			       MIN(standing->losses, cacheful);
	double arrears = fdim(standing->record,
			      shadows->standings[shadows->leader].record);

	return is_baseline ? MIN(price, arrears + TOLERANCE * shadows->spent) :
			     price;
}

bool shadows_favour(const struct shadows *shadows, size_t runner,
		    bool is_matched, bool is_baseline)
{
	const struct standing *standing = &shadows->standings[runner];
	double chance = standing->distrust * DEVIATIONS *
			sqrt(standing->variance);

	return standing->lead >
	       (is_matched ? chance / 2 : chance) +
		       price_of_switch(shadows, runner, is_baseline);
}

/*
 * A shadow may win by what it stored long ago, which the real cache lacks. So a
 * choice whose turn did not pay needs more of a lead the next time.
 */
void shadows_follow(struct shadows *shadows, size_t leader)
{
	double *distrust = &shadows->standings[shadows->leader].distrust;

	if (shadows->saved < 0)
		*distrust *= DISTRUST_STEP;
	else
		*distrust = MAX(*distrust / DISTRUST_STEP, 1);
	shadows->predecessor = shadows->leader;
	shadows->leader = leader;
	shadows->saved = 0;
	clear_leads(shadows);
}
