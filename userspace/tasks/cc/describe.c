// SPDX-License-Identifier: MIT
/* The objective, the gates and the training cases, in words. */
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cc/cc.h"
#include "tasks/label.h"

#define MAX_LINK_LINES 5
/* An outage lasts this long, and for many of a slow link's packets. */
#define MIN_OUTAGE_US (200 * USEC_PER_MSEC)
#define MIN_OUTAGE_PACKETS 10
/* Whole packets in a bin vary by less on a constant link. */
#define STEADY_WITHIN 0.1

struct range {
	double low, high;
};

#define EMPTY_RANGE                 \
	{                           \
		INFINITY, -INFINITY \
	}

/* Of the training cases of some links. */
struct survey {
	struct range rate;
	double *levels; /* each bin's capacity over the mean of its case */
	size_t nr_levels;
	double total_us, outage_us, longest_outage_us;
};

static void widen(struct range *range, double value)
{
	range->low = MIN(range->low, value);
	range->high = MAX(range->high, value);
}

static void survey_outages(struct survey *survey, const struct cc_path *path)
{
	const struct link *link = path->link;
	s64 least_us = MAX(MIN_OUTAGE_US, MIN_OUTAGE_PACKETS * link->period_us /
						  (s64)link->packets);
	s64 last_us = 0;

	for (size_t i = 0; i <= link->nr_slots; i++) {
		s64 at_us = i < link->nr_slots ? link->slots[i].at_us :
						 link->period_us;
		double gap_us = (double)(at_us - last_us);

		if (at_us - last_us >= least_us) {
			survey->outage_us += gap_us;
			survey->longest_outage_us =
				MAX(survey->longest_outage_us, gap_us);
		}
		last_us = at_us;
	}
	survey->total_us += (double)link->period_us;
}

static void survey_case(struct survey *survey, const struct cc_path *path)
{
	double rate = link_rate(path->link), mean_packets;
	struct timeline timeline;

	timeline_open(&timeline, path, 0);
	mean_packets = rate / LINK_PACKET_BITS * (double)timeline.bin_us /
		       USEC_PER_SEC;
	for (size_t i = 0; i < timeline.nr_bins; i++)
		*ARRAY_PUSH(survey->levels, survey->nr_levels) =
			timeline.bins[i].capacity / mean_packets;
	widen(&survey->rate, rate);
	survey_outages(survey, path);
}

static int by_value(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static void tell_variation(struct survey *survey, struct buffer *text)
{
	size_t count = survey->nr_levels;
	double low, high;

	qsort(survey->levels, count, sizeof(*survey->levels), by_value);
	low = survey->levels[count / 10];
	high = survey->levels[count * 9 / 10];
	if (low >= 1 - STEADY_WITHIN && high <= 1 + STEADY_WITHIN)
		buffer_puts(text, "steady within a run");
	else
		buffer_printf(
			text,
			"swings from %.2f to %.2f times that (10th to 90th percentile)",
			low, high);
	if (survey->outage_us > 0)
		buffer_printf(
			text,
			"; outages of up to %.1f s take %.1f%% of the time",
			survey->longest_outage_us / USEC_PER_SEC,
			100 * survey->outage_us / survey->total_us);
}

/* One line for the inputs from @first up to @end, if any is trained on. */
static bool tell_links(const struct cc_task *cc, size_t first, size_t end,
		       struct buffer *text)
{
	enum part part = cc_simulated_training(cc);
	struct survey survey = { .rate = EMPTY_RANGE };

	for (size_t i = 0; i < cc->task.nr_cases[part]; i++) {
		const struct cc_case *c = &cc->cases[part][i];

		if (c->input >= first && c->input < end)
			survey_case(&survey, &c->path);
	}
	if (!survey.levels)
		return false;
	buffer_printf(text, "- %s: a run's mean is %s to %s; ",
		      end - first > 1 ? "the other links" :
					label_of(cc->inputs[first].name).text,
		      quantity_format(QUANTITY_RATE, survey.rate.low).text,
		      quantity_format(QUANTITY_RATE, survey.rate.high).text);
	tell_variation(&survey, text);
	buffer_puts(text, ".\n");
	free(survey.levels);
	return true;
}

static void tell_paths(const struct cc_task *cc, struct buffer *text)
{
	struct range rtt = EMPTY_RANGE, packets = EMPTY_RANGE,
		     products = EMPTY_RANGE, seconds = EMPTY_RANGE;
	enum part part = cc_simulated_training(cc);

	for (size_t i = 0; i < cc->task.nr_cases[part]; i++) {
		const struct cc_path *path = &cc->cases[part][i].path;
		double product = link_rate(path->link) / LINK_PACKET_BITS *
				 (double)path->rtt_us / USEC_PER_SEC;

		widen(&rtt, (double)path->rtt_us / USEC_PER_MSEC);
		widen(&packets, (double)path->queue_packets);
		widen(&products, (double)path->queue_packets / product);
		widen(&seconds, (double)path->duration_us / USEC_PER_SEC);
	}
	buffer_printf(
		text,
		"Training is %zu runs of up to %.3g s. The base RTT is %.4g to %.4g ms, and the drop-tail queue holds %.0f to %.0f packets (%.1f to %.1f bandwidth-delay products).\n",
		cc->task.nr_cases[part], seconds.high, rtt.low, rtt.high,
		packets.low, packets.high, products.low, products.high);
}

static void tell_traffic(const struct cc_task *cc, struct buffer *text)
{
	const struct cc_path *path = &cc->conditions;

	if (path->flow_bytes)
		buffer_printf(text, "Flows of %s follow one another",
			      quantity_format(QUANTITY_SIZE,
					      (double)path->flow_bytes)
				      .text);
	else
		buffer_puts(text, "One long flow runs");
	if (cc->cross)
		buffer_printf(text, " beside a %s flow",
			      label_of(cc->cross).text);
	else
		buffer_puts(text, " with no cross traffic");
	if (path->loss > 0)
		buffer_printf(text, "; %g%% of packets are lost at random",
			      100 * path->loss);
	else
		buffer_puts(text, "; only a full queue loses packets");
	buffer_printf(text, "; ACKs are up to %.3g ms late.\n",
		      2.0 * (double)cc->jitter_us / USEC_PER_MSEC);
}

void cc_describe(const struct task *task, struct buffer *text)
{
	const struct cc_task *cc = cc_task_of(task);
	size_t next = 0;

	cc_objective_describe(&cc->objective, text);
	cc_gates_describe(text);
	tell_paths(cc, text);
	tell_traffic(cc, text);
	for (int lines = 1; lines < MAX_LINK_LINES && next < cc->nr_inputs;
	     next++)
		lines += tell_links(cc, next, next + 1, text);
	tell_links(cc, next, cc->nr_inputs, text);
}
