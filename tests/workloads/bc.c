// SPDX-License-Identifier: MIT
/*
 * Betweenness centrality on a Kronecker graph, from random sources. A search
 * outwards counts the shortest paths and marks their edges; a pass back inwards
 * shares the paths out among the vertices on them.
 */
#include <math.h>

#include "graph.h"

#define SOURCES_A_TRIAL 4
#define UNREACHED (-1)
#define TOLERANCE 1e-6

static double seed = 1, scale = 20, degree = 24, trials = 5, seconds;

static const struct setting settings[] = {
	{ "--seed", &seed, 0, 1e15, "of the graph and the sources (1)" },
	{ "--scale", &scale, 10, 31, "it has 2^N vertices (20)" },
	{ "--degree", &degree, 1, 1024, "and this many edges for each (24)" },
	{ "--trials", &trials, 1, 1e9, "of four sources each (5)" },
	{ "--seconds", &seconds, 0, 1e9, "start trials for this long instead" },
	{},
};

static struct graph graph;
static int32_t *depths;
static uint32_t *queue;
static double *paths, *deltas, *scores;
static uint64_t *marks; /* a bit for each edge that leads one level deeper */
static size_t nr_mark_words;

/* Returns how many vertices it reached. They are in the queue, by depth. */
static uint32_t count_paths(uint32_t source)
{
	uint32_t reached = 0;

	memset(depths, UNREACHED, graph.nr_vertices * sizeof(*depths));
	memset(paths, 0, graph.nr_vertices * sizeof(*paths));
	memset(marks, 0, nr_mark_words * sizeof(*marks));
	depths[source] = 0;
	paths[source] = 1;
	queue[reached++] = source;
	for (uint32_t next = 0; next < reached; next++) {
		uint32_t u = queue[next];

		for (uint64_t i = graph.offsets[u]; i < graph.offsets[u + 1];
		     i++) {
			uint32_t v = graph.neighbours[i];

			if (depths[v] == UNREACHED) {
				depths[v] = depths[u] + 1;
				queue[reached++] = v;
			}
			if (depths[v] == depths[u] + 1) {
				paths[v] += paths[u];
				marks[i / 64] |= 1ULL << i % 64;
			}
		}
	}
	return reached;
}

/* Returns what the scores must have gained: the inner vertices of each path. */
static double share_paths(uint32_t reached)
{
	double inner = 0;

	while (--reached) {
		uint32_t u = queue[reached];
		double delta = 0;

		for (uint64_t i = graph.offsets[u]; i < graph.offsets[u + 1];
		     i++) {
			if (marks[i / 64] >> i % 64 & 1) {
				uint32_t v = graph.neighbours[i];

				delta += paths[u] / paths[v] * (1 + deltas[v]);
			}
		}
		deltas[u] = delta;
		scores[u] += delta;
		inner += depths[u] - 1;
	}
	return inner;
}

static uint32_t draw_source(uint64_t *random)
{
	for (;;) {
		uint32_t vertex = draw_below(random, graph.nr_vertices);

		if (degree_of(&graph, vertex))
			return vertex;
	}
}

int main(int argc, char **argv)
{
	double start, elapsed, expected = 0, total = 0;
	uint64_t random, nr_trials = 0;

	read_settings(argv, settings);
	random = (uint64_t)seed;
	graph = build_graph((int)scale, (int)degree, &random);
	depths = allocate(graph.nr_vertices, sizeof(*depths));
	queue = allocate(graph.nr_vertices, sizeof(*queue));
	paths = allocate(graph.nr_vertices, sizeof(*paths));
	deltas = allocate(graph.nr_vertices, sizeof(*deltas));
	scores = allocate(graph.nr_vertices, sizeof(*scores));
	nr_mark_words = graph.offsets[graph.nr_vertices] / 64 + 1;
	marks = allocate(nr_mark_words, sizeof(*marks));

	start = now();
	do {
		for (int i = 0; i < SOURCES_A_TRIAL; i++)
			expected +=
				share_paths(count_paths(draw_source(&random)));
	} while (has_work((double)++nr_trials, trials, start, seconds));
	elapsed = now() - start;

	for (uint32_t v = 0; v < graph.nr_vertices; v++)
		total += scores[v];
	printf("trials: %" PRIu64 "\n", nr_trials);
	printf("seconds: %.3f\n", elapsed);
	printf("trial_seconds: %.6f\n", elapsed / (double)nr_trials);
	printf("centrality: %.0f\n", total);
	return conclude(fabs(total - expected) <= TOLERANCE * expected);
}
