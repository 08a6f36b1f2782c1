// SPDX-License-Identifier: MIT
/* What kind of path a link makes, from its first minute. */
#include <math.h>

#include "base/alloc.h"
#include "base/interval.h"
#include "tasks/cc/cc.h"

/* A link repeats, so every one is this long. */
#define PREFIX_SECONDS 60
#define BINS_A_SECOND 10
#define NR_BINS ((size_t)PREFIX_SECONDS * BINS_A_SECOND)
/* Below this share of its mean rate, a link is as good as down. */
#define OUTAGE_SHARE 0.1
/* Less loss than this bothers no algorithm. */
#define HARMLESS_LOSS 1e-4

enum {
	RATE,
	RTT,
	BUFFER,
	LOSS,
	FLUTTER,
	SWING,
	OUTAGES,
	CROSSED,
	FLOW_SIZE,
	NR_FEATURES,
};

/* The first four and the last are logarithms to the base 2. */
static const struct feature features[NR_FEATURES] = {
	[RATE] = { "rate", 0.6 },	  [RTT] = { "rtt", 0.4 },
	[BUFFER] = { "buffer", 0.7 },	  [LOSS] = { "loss", 1 },
	[FLUTTER] = { "flutter", 0.08 },  [SWING] = { "swing", 0.12 },
	[OUTAGES] = { "outages", 0.05 },  [CROSSED] = { "crossed", 0.15 },
	[FLOW_SIZE] = { "flow_size", 1 },
};

/* Returns the packets in all. */
static double fill_bins(const struct link *link, double *bins)
{
	double packets = 0;

	for (struct link_cursor at = link_cursor_start(link);
	     at.at_us < PREFIX_SECONDS * USEC_PER_SEC;
	     link_cursor_advance(&at)) {
		bins[at.at_us * BINS_A_SECOND / USEC_PER_SEC] += at.packets;
		packets += at.packets;
	}
	return MAX(packets, 1);
}

static void describe_link(const struct link *link, double *values)
{
	double bins[NR_BINS] = { 0 }, mean = fill_bins(link, bins) / NR_BINS;
	struct sample seconds = { 0 };
	double second = 0;

	values[RATE] = log2(mean * BINS_A_SECOND * LINK_PACKET_BITS);
	for (size_t i = 0; i < NR_BINS; i++) {
		/* Whole packets alone make neighbours differ by one. */
		double jump = i ? fdim(fabs(bins[i] - bins[i - 1]), 1) : 0;

		values[FLUTTER] += jump / mean / NR_BINS;
		values[OUTAGES] += (bins[i] < OUTAGE_SHARE * mean) /
				   (double)NR_BINS;
		second += bins[i] / mean / BINS_A_SECOND;
		if ((i + 1) % BINS_A_SECOND)
			continue;
		sample_add(&seconds, second);
		second = 0;
	}
	values[SWING] = sqrt(seconds.squares / PREFIX_SECONDS);
}

static void describe_case(const struct cc_case *c, double *values)
{
	const struct cc_path *path = &c->path;

	describe_link(path->link, values);
	values[RTT] = log2((double)path->rtt_us);
	values[BUFFER] = log2(
		(double)path->queue_packets /
		(double)cc_default_queue(link_rate(path->link), path->rtt_us));
	values[LOSS] = log2(1 + path->loss / HARMLESS_LOSS);
	values[CROSSED] = c->crossed;
	values[FLOW_SIZE] = log2(1 + (double)path->flow_bytes);
}

static int portray(const char *spec, const struct options *options,
		   struct portrait *portrait)
{
	struct glimpse glimpse = { .length = PREFIX_SECONDS };
	struct task *task;
	int err = cc_task_ops.open(&cc_task_ops, options, 1, &task);

	if (err)
		return err;
	describe_case(cc_task_of(task)->cases[PART_GIVEN], glimpse.values);
	*ARRAY_PUSH(portrait->glimpses, portrait->count) = glimpse;
	cc_task_ops.close(task);
	return 0;
}

const struct feature_set cc_features = {
	.features = features,
	.count = NR_FEATURES,
	.portray = portray,
};
