/* SPDX-License-Identifier: MIT */
/* An undirected Kronecker (R-MAT) graph, in compressed sparse rows. */
#ifndef WHET_TESTS_WORKLOADS_GRAPH_H
#define WHET_TESTS_WORKLOADS_GRAPH_H

#include "workload.h"

/* Sums of the quadrants' chances 0.57, 0.19, 0.19 and 0.05, in 16 bits. */
#define QUADRANT_A 37356
#define QUADRANT_AB 49807
#define QUADRANT_ABC 62259
/* Edges are drawn in batches, for vectors and overlapping cache misses. */
#define BATCH 1024

struct graph {
	uint32_t nr_vertices;
	uint64_t *offsets; /* into neighbours; one more than the vertices */
	uint32_t *neighbours;
};

struct batch {
	uint32_t from[BATCH], to[BATCH];
};

static inline uint64_t degree_of(const struct graph *graph, uint32_t vertex)
{
	return graph->offsets[vertex + 1] - graph->offsets[vertex];
}

/* Append a bit to both ends of each edge, by the quadrant that it draws. */
static inline void descend(struct batch *batch, uint64_t *random)
{
	union {
		uint64_t words[BATCH / 4];
		uint16_t chances[BATCH];
	} drawn;

	for (int i = 0; i < BATCH / 4; i++)
		drawn.words[i] = draw(random);
	for (int i = 0; i < BATCH; i++) {
		uint16_t chance = drawn.chances[i];

		batch->from[i] = batch->from[i] * 2 + (chance >= QUADRANT_AB);
		batch->to[i] = batch->to[i] * 2 + (chance >= QUADRANT_A) -
			       (chance >= QUADRANT_AB) +
			       (chance >= QUADRANT_ABC);
	}
}

/* Without it, the hubs would all have low numbers. */
static inline uint32_t *shuffled_names(uint32_t count, uint64_t *random)
{
	uint32_t *names = allocate(count, sizeof(*names));

	for (uint32_t i = 0; i < count; i++) {
		uint32_t other = draw_below(random, i + 1);

		names[i] = names[other];
		names[other] = i;
	}
	return names;
}

/* Count each edge at both its ends, or store it there if there is room yet. */
static inline void add_edges(struct graph *graph, const uint32_t *names,
			     uint64_t count, uint64_t random)
{
	for (uint64_t done = 0; done < count; done += BATCH) {
		struct batch batch = {};

		for (uint32_t span = graph->nr_vertices; span > 1; span /= 2)
			descend(&batch, &random);
		for (int i = 0; i < BATCH; i++) {
			batch.from[i] = names[batch.from[i]];
			batch.to[i] = names[batch.to[i]];
		}
		for (int i = 0; i < BATCH; i++) {
			uint32_t from = batch.from[i], to = batch.to[i];

			if (from == to)
				continue;
			if (graph->neighbours) {
				graph->neighbours[--graph->offsets[from]] = to;
				graph->neighbours[--graph->offsets[to]] = from;
			} else {
				graph->offsets[from]++;
				graph->offsets[to]++;
			}
		}
	}
}

/*
 * The edges are drawn twice, since a list of them would double the footprint.
 * Loops are dropped, and parallel edges kept.
 */
static inline struct graph build_graph(int scale, int degree, uint64_t *random)
{
	struct graph graph = { .nr_vertices = 1U << scale };
	uint32_t *names = shuffled_names(graph.nr_vertices, random);
	uint64_t nr_edges = (uint64_t)degree << scale, seed = draw(random);
	double start = now();

	graph.offsets = allocate(graph.nr_vertices + 1UL, sizeof(uint64_t));
	add_edges(&graph, names, nr_edges, seed);
	for (uint32_t i = 0; i < graph.nr_vertices; i++)
		graph.offsets[i + 1] += graph.offsets[i];
	graph.neighbours = allocate(graph.offsets[graph.nr_vertices],
				    sizeof(*graph.neighbours));
	add_edges(&graph, names, nr_edges, seed);
	free(names);

	printf("vertices: %" PRIu32 "\n", graph.nr_vertices);
	printf("edges: %" PRIu64 "\n", graph.offsets[graph.nr_vertices] / 2);
	printf("build_seconds: %.3f\n", now() - start);
	return graph;
}

#endif
