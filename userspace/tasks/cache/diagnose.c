// SPDX-License-Identifier: MIT
/* Which training requests a policy misses and a rival does not, in words. */
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cache/excess.h"
#include "tasks/label.h"

/* In percent: less is shown as 0.0. */
#define NOTABLE 0.05
/* A policy that is no further behind, in percent, has little to learn. */
#define LEVEL 1

struct replayed {
	struct request_kind *kinds;
	u64 *missed; /* by the policy */
};

struct study {
	const struct cache_task *cache;
	size_t nr_cases;
	struct replayed *cases;
	const char *misses; /* or missed bytes */
};

static struct excess excess_over(const struct study *study, const char *name)
{
	const struct cache_task *cache = study->cache;
	struct excess excess = { .weighs_bytes = cache_weighs_bytes(cache) };

	for (size_t i = 0; i < study->nr_cases; i++) {
		const struct cache_case *c = &cache->cases[PART_TRAIN][i];
		u64 *theirs = cache_find_misses(
			&cache->task, &(struct contender){ .name = name }, c);

		excess_add(&excess, c, study->cases[i].kinds,
			   study->cases[i].missed, theirs);
		free(theirs);
	}
	return excess;
}

/* Where the rival has no miss at all, FIFO's are the measure. */
static double percent(double part, double whole)
{
	double value = 100 * part / (whole > 0 ? whole : 1);

	return fabs(value) < NOTABLE ? 0 : value;
}

static bool varies(const struct excess *excess, enum aspect aspect)
{
	int count = 0;

	for (int band = 0; band < NR_BANDS; band++)
		count += excess->occurs[aspect][band];
	return count > 1;
}

static void tell_bands(const struct excess *excess, enum aspect aspect,
		       struct buffer *text)
{
	static const char *const titles[NR_ASPECTS] = {
		[ASPECT_SIZE] = "- by size, in mean sizes: ",
		[ASPECT_COUNT] = "- by earlier requests: ",
		[ASPECT_REUSE] = "- by reuse distance, in capacities: ",
	};
	const char *separator = titles[aspect];

	if (!varies(excess, aspect))
		return;
	for (int band = 0; band < NR_BANDS; band++) {
		if (!excess->occurs[aspect][band])
			continue;
		buffer_printf(text, "%s%s: %+.1f%%", separator,
			      band_name(aspect, band),
			      percent(excess_in_band(excess, aspect, band),
				      excess->theirs));
		separator = "; ";
	}
	buffer_puts(text, "\n");
}

static void tell_cell(const struct excess *excess, int cell,
		      struct buffer *text)
{
	int count = cell_band(cell, ASPECT_COUNT);

	buffer_puts(text, "objects");
	if (varies(excess, ASPECT_SIZE))
		buffer_printf(text, " of %s times the mean size",
			      band_name(ASPECT_SIZE,
					cell_band(cell, ASPECT_SIZE)));
	buffer_printf(
		text,
		" with %s earlier request%s and a reuse distance of %s.\n",
		band_name(ASPECT_COUNT, count), count ? "s" : "",
		band_name(ASPECT_REUSE, cell_band(cell, ASPECT_REUSE)));
}

static void tell_extreme(const struct excess *excess, int sign,
			 struct buffer *text)
{
	int cell = excess_extreme_cell(excess, sign);
	double share = percent(excess->cells[cell], excess->theirs);

	if (sign * share <= 0)
		return;
	buffer_printf(text, "It %s most (%+.1f%%) on ",
		      sign > 0 ? "loses" : "gains", share);
	tell_cell(excess, cell, text);
}

static void tell_sore_spot(const struct study *study,
			   const struct sore_spot *spot, struct buffer *text)
{
	const struct cache_case *c = spot->c;

	if (study->nr_cases > 1)
		buffer_printf(
			text,
			"Its worst case is %s at a capacity of %s (%+.1f%%), and there its",
			label_of(c->trace->name).text,
			cache_capacity_text(c).text,
			percent(spot->excess, spot->theirs));
	else
		buffer_puts(text, "Its");
	buffer_printf(text,
		      " worst stretch of time is number %zu of %d (%+.1f%%).\n",
		      spot->stretch + 1, TASK_STRETCHES,
		      percent(spot->stretch_excess, spot->theirs));
}

static void tell_headroom(const struct study *study, bool sizes_vary,
			  struct buffer *text)
{
	bool favours_small = sizes_vary && !cache_weighs_bytes(study->cache);
	struct excess excess =
		excess_over(study, favours_small ? "belady-size" : "belady");
	int cell = excess_extreme_cell(&excess, 1);
	double share = percent(excess.ours - excess.theirs, excess.ours);

	if (share <= 0) {
		buffer_puts(
			text,
			"Belady, which knows the future, does no better.\n");
		return;
	}
	buffer_printf(
		text,
		"Belady, which knows the future, avoids %.1f%% of its %s, most of all (%.1f%%) on ",
		share, study->misses, percent(excess.cells[cell], excess.ours));
	tell_cell(&excess, cell, text);
}

static void tell(const struct study *study, const char *rival,
		 struct buffer *text)
{
	struct excess excess = excess_over(study, rival);
	double lag = percent(excess.ours - excess.theirs, excess.theirs);

	buffer_puts(text, "In training it has ");
	if (lag == 0)
		buffer_printf(text, "as many %s as %s.", study->misses, rival);
	else
		buffer_printf(text, "%.1f%% %s %s than %s.", fabs(lag),
			      lag > 0 ? "more" : "fewer", study->misses, rival);
	buffer_printf(text, " Signed figures are shares of %s's; + is worse.\n",
		      rival);
	for (enum aspect aspect = 0; aspect < NR_ASPECTS; aspect++)
		tell_bands(&excess, aspect, text);
	tell_extreme(&excess, 1, text);
	tell_extreme(&excess, -1, text);
	if (percent(excess.worst.excess, excess.worst.theirs) != 0)
		tell_sore_spot(study, &excess.worst, text);
	if (lag < LEVEL)
		tell_headroom(study, varies(&excess, ASPECT_SIZE), text);
}

void cache_diagnose(const struct task *task, const struct native_policy *policy,
		    const char *rival, struct buffer *text)
{
	struct study study = { .cache = cache_task_of(task),
			       .nr_cases = task->nr_cases[PART_TRAIN] };

	study.misses = cache_weighs_bytes(study.cache) ? "missed bytes" :
							 "misses";
	study.cases = xcalloc(study.nr_cases, sizeof(*study.cases));
	for (size_t i = 0; i < study.nr_cases; i++) {
		const struct cache_case *c = &study.cache->cases[PART_TRAIN][i];

		study.cases[i].kinds = request_kinds(c);
		study.cases[i].missed = cache_find_misses(
			task, &(struct contender){ .policy = policy }, c);
	}
	tell(&study, rival, text);
	for (size_t i = 0; i < study.nr_cases; i++) {
		free(study.cases[i].kinds);
		free(study.cases[i].missed);
	}
	free(study.cases);
}
