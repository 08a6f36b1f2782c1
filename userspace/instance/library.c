// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/tree.h"
#include "instance/cluster.h"
#include "instance/library.h"

bool is_library(const char *path)
{
	return tree_has(path, LIBRARY_FILE);
}

static void free_texts(char **texts, size_t count)
{
	for (size_t i = 0; i < count; i++)
		free(texts[i]);
}

void library_free(struct library *library)
{
	for (size_t i = 0; i < library->nr_members; i++) {
		free(library->members[i].name);
		free(library->members[i].portrait.glimpses);
		free(library->members[i].scores);
		free(library->members[i].gains);
	}
	for (size_t i = 0; i < library->nr_instances; i++) {
		free(library->instances[i].policy);
		free(library->instances[i].searched_on);
		free(library->instances[i].baseline);
	}
	free_texts(library->features, library->nr_features);
	free_texts(library->baselines, library->nr_baselines);
	free_texts(library->option_names, library->nr_option_names);
	options_free(&library->options);
	free(library->option_names);
	free(library->baselines);
	free(library->members);
	free(library->instances);
	free(library->objective);
	free(library->task);
	free(library->folder);
	*library = (struct library){ 0 };
}

char *library_policy(const struct library *library, size_t instance)
{
	const struct instance *held = &library->instances[instance];

	return held->is_searched ?
		       xasprintf("%s/%s", library->folder, held->policy) :
		       xstrdup(held->policy);
}

void library_keep_option(struct library *library, const char *name,
			 const char *text)
{
	char *own = xstrdup(name);

	*ARRAY_PUSH(library->option_names, library->nr_option_names) = own;
	options_add(&library->options, own, text);
}

int library_check_features(const struct library *library,
			   const struct feature *features, size_t count)
{
	bool is_same = count == library->nr_features;

	for (size_t f = 0; is_same && f < count; f++)
		is_same = !strcmp(features[f].name, library->features[f]);
	if (is_same)
		return 0;
	return fail_input(
		"%s knows workloads by other features than this task has; build it again",
		library->folder);
}

/* The root mean square of the differences, each in its spread. */
static double library_distance(const struct library *library, const double *a,
			       const double *b)
{
	double sum = 0;

	for (size_t f = 0; f < library->nr_features; f++) {
		double apart = (a[f] - b[f]) / library->spreads[f];

		sum += apart * apart;
	}
	return sqrt(sum / (double)library->nr_features);
}

/* From @ours to the nearest of @theirs of its length; infinite without one. */
static double distance_at(const struct library *library,
			  const struct glimpse *ours,
			  const struct portrait *theirs)
{
	double least = INFINITY;

	for (size_t i = 0; i < theirs->count; i++)
		if (theirs->glimpses[i].length == ours->length)
			least = fmin(
				least,
				library_distance(library, ours->values,
						 theirs->glimpses[i].values));
	return least;
}

static struct match compare(const struct library *library,
			    const struct portrait *ours, size_t index)
{
	const struct member *member = &library->members[index];
	struct match match = { .instance = member->instance,
			       .member = index,
			       .distance = INFINITY };

	for (size_t i = ours->count; i-- && isinf(match.distance);) {
		match.length = ours->glimpses[i].length;
		if (!i || ours->glimpses[i - 1].length != match.length)
			match.distance = distance_at(library,
						     &ours->glimpses[i],
						     &member->portrait);
	}
	return match;
}

/* A workload is as near to its own first piece as to itself. */
static bool is_nearer(const struct match *a, const struct match *b)
{
	if (a->length != b->length &&
	    fabs(a->distance - b->distance) <= SAME_DISTANCE)
		return a->length > b->length;
	return a->distance < b->distance;
}

struct match library_nearest(const struct library *library,
			     const struct portrait *portrait)
{
	struct match match = { .distance = INFINITY };

	for (size_t m = 0; m < library->nr_members; m++) {
		struct match other = compare(library, portrait, m);

		if (is_nearer(&other, &match))
			match = other;
	}
	match.is_new = match.distance > library->radius;
	return match;
}

/* NaN if a member lacks that column. */
static double mean_gain(const struct library *library, size_t column)
{
	double sum = 0;

	for (size_t m = 0; m < library->nr_members; m++) {
		const struct member *member = &library->members[m];

		if (column >= member->nr_columns)
			return NAN;
		sum += member->gains[column];
	}
	return sum / (double)library->nr_members;
}

/* Of @count columns from @first on, counted from there. */
static size_t best_column(const struct library *library, size_t first,
			  size_t count)
{
	double record = -INFINITY;
	size_t best = 0;

	for (size_t i = 0; i < count; i++) {
		double gain = mean_gain(library, first + i);

		if (gain > record) {
			record = gain;
			best = i;
		}
	}
	return best;
}

void library_rank(struct library *library)
{
	library->best_baseline = best_column(library, 0, library->nr_baselines);
	library->best_instance = best_column(library, library->nr_baselines,
					     library->nr_instances);
}
