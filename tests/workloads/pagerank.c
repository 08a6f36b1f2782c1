// SPDX-License-Identifier: MIT
/*
 * PageRank on a Kronecker graph. Each sweep streams through the edges once, and
 * reads the small array of contributions at random.
 */
#include <math.h>

#include "graph.h"

#define DAMPING 0.85F
#define TOLERANCE 1e-4
#define MAX_SWEEPS 20
/* A sweep shrinks the error by DAMPING at least; this is 2 * 0.85^21. */
#define UNCONVERGED_TOLERANCE 0.066

static double seed = 1, scale = 20, degree = 24, trials = 24, seconds;

static const struct setting settings[] = {
	{ "--seed", &seed, 0, 1e15, "of the graph (1)" },
	{ "--scale", &scale, 10, 31, "it has 2^N vertices (20)" },
	{ "--degree", &degree, 1, 1024, "and this many edges for each (24)" },
	{ "--trials", &trials, 1, 1e9, "times to work out the ranks (24)" },
	{ "--seconds", &seconds, 0, 1e9, "start trials for this long instead" },
	{},
};

static struct graph graph;
static float *scores, *contributions;

static float score_of(uint32_t vertex)
{
	float sum = 0;

	for (uint64_t i = graph.offsets[vertex]; i < graph.offsets[vertex + 1];
	     i++)
		sum += contributions[graph.neighbours[i]];
	return (1 - DAMPING) / (float)graph.nr_vertices + DAMPING * sum;
}

static void set_score(uint32_t vertex, float score)
{
	scores[vertex] = score;
	contributions[vertex] = score / (float)(degree_of(&graph, vertex) ?: 1);
}

/* Returns the sweeps that it took. */
static int rank(void)
{
	double change = INFINITY;
	int sweeps;

	for (uint32_t v = 0; v < graph.nr_vertices; v++)
		set_score(v, 1 / (float)graph.nr_vertices);
	for (sweeps = 0; sweeps < MAX_SWEEPS && change >= TOLERANCE; sweeps++) {
		change = 0;
		for (uint32_t v = 0; v < graph.nr_vertices; v++) {
			float score = score_of(v);

			change += fabsf(score - scores[v]);
			set_score(v, score);
		}
	}
	return sweeps;
}

/* How far the scores are from a fixed point, by pushing instead of pulling. */
static double residual(void)
{
	double *received = allocate(graph.nr_vertices, sizeof(*received));
	double sum = 0;

	for (uint32_t v = 0; v < graph.nr_vertices; v++)
		for (uint64_t i = graph.offsets[v]; i < graph.offsets[v + 1];
		     i++)
			received[graph.neighbours[i]] +=
				scores[v] / (double)degree_of(&graph, v);
	for (uint32_t v = 0; v < graph.nr_vertices; v++)
		sum += fabs((1.0 - DAMPING) / graph.nr_vertices +
			    DAMPING * received[v] - scores[v]);
	free(received);
	return sum;
}

int main(int argc, char **argv)
{
	uint64_t random, nr_trials = 0, nr_sweeps = 0;
	double start, elapsed, error;
	int sweeps;

	read_settings(argv, settings);
	random = (uint64_t)seed;
	graph = build_graph((int)scale, (int)degree, &random);
	scores = allocate(graph.nr_vertices, sizeof(*scores));
	contributions = allocate(graph.nr_vertices, sizeof(*contributions));

	start = now();
	do {
		sweeps = rank();
		nr_sweeps += sweeps;
	} while (has_work((double)++nr_trials, trials, start, seconds));
	elapsed = now() - start;

	error = residual();
	printf("trials: %" PRIu64 "\n", nr_trials);
	printf("sweeps: %" PRIu64 "\n", nr_sweeps);
	printf("seconds: %.3f\n", elapsed);
	printf("trial_seconds: %.6f\n", elapsed / (double)nr_trials);
	printf("residual: %.3g\n", error);
	return conclude(error < (sweeps < MAX_SWEEPS ? TOLERANCE :
						       UNCONVERGED_TOLERANCE));
}
