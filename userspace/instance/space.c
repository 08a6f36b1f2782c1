// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/interval.h"
#include "instance/space.h"

/* Half as far as two members of a varied library are apart, on average. */
#define RADIUS 0.7
/*
 * A spread is at least a feature's step, or alike members would make much of
 * nothing; and at most so many, or unlike ones would leave nothing new.
 */
#define MOST_STEPS 2.5
/* Of a feature that has no step. */
#define LEAST_SPREAD 0.05

static const struct glimpse *prefix_of(const struct member *member,
				       size_t length)
{
	for (size_t i = 0; i < member->portrait.count; i++)
		if (member->portrait.glimpses[i].length == length)
			return &member->portrait.glimpses[i];
	return NULL;
}

static size_t longest_of(const struct member *member)
{
	return member->portrait.glimpses[member->portrait.count - 1].length;
}

/* A short member's features are taken to change with length as the others'. */
static struct point extend(const struct library *library,
			   const struct member *member, size_t length)
{
	const struct glimpse *own = prefix_of(member, longest_of(member));
	struct point change = { 0 }, point = { .cluster = member->instance };
	double count = 0;

	for (size_t m = 0; own->length < length && m < library->nr_members;
	     m++) {
		const struct member *other = &library->members[m];
		const struct glimpse *from = prefix_of(other, own->length),
				     *to = prefix_of(other, length);

		if (!from || !to)
			continue;
		count++;
		for (size_t f = 0; f < library->nr_features; f++)
			change.at[f] += to->values[f] - from->values[f];
	}
	for (size_t f = 0; f < library->nr_features; f++)
		point.at[f] = (own->values[f] + change.at[f] / MAX(count, 1)) /
			      library->spreads[f];
	return point;
}

struct points space_points(const struct library *library, size_t first)
{
	struct points points = { .count = library->nr_members - first,
				 .dimensions = library->nr_features };
	size_t length = 0;

	for (size_t m = first; m < library->nr_members; m++)
		length = MAX(length, longest_of(&library->members[m]));
	points.all = xcalloc(points.count, sizeof(*points.all));
	for (size_t i = 0; i < points.count; i++)
		points.all[i] = extend(library, &library->members[first + i],
				       length);
	return points;
}

void space_standardize(struct library *library, const struct feature *features,
		       size_t count)
{
	struct points points;

	library->radius = RADIUS;
	library->nr_features = count;
	for (size_t f = 0; f < count; f++) {
		library->features[f] = xstrdup(features[f].name);
		library->spreads[f] = 1;
	}
	points = space_points(library, 0);
	for (size_t f = 0; f < count; f++) {
		double step = features[f].step, deviation;
		struct sample values = { 0 };

		for (size_t i = 0; i < points.count; i++)
			sample_add(&values, points.all[i].at[f]);
		deviation = sqrt(values.squares / (double)values.count);
		library->spreads[f] = step > 0 ? CLAMP(deviation, step,
						       MOST_STEPS * step) :
						 MAX(deviation, LEAST_SPREAD);
	}
	free(points.all);
}
