// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "tasks/cc/objective.h"

/* Each is steeper than what a policy could gain by paying it. */
#define FLOOR_EXPONENT 6
#define LOSS_EXPONENT 5
#define DELAY_EXPONENT 3
#define SHARE_EXPONENT 3

/*
 * What a search aims for, and what a win needs. Throughput moves by about five
 * points from one set of traces to another, and a share by more.
 */
#define THROUGHPUT_FLOOR 0.90
#define HELD_OUT_THROUGHPUT_FLOOR 0.85
#define WANTED_SHARE 0.40
#define HELD_OUT_SHARE 0.30

#define LARGEST_SCORE 1e100
/* Keeps a zero from swallowing a geometric mean. */
#define TINY 1e-6

const struct metric cc_metrics[CC_NR_METRICS] = {
	[CC_UTILIZATION] = { "utilization", "use %", 1, 100, false },
	[CC_THROUGHPUT] = { "throughput_mbps", "Mbit/s", 2, 1, false },
	[CC_MEAN_QUEUE] = { "mean_queue_ms", "queue ms", 1, 1, false },
	[CC_P95_QUEUE] = { "p95_queue_ms", "p95 ms", 1, 1, false },
	[CC_LOSS_RATE] = { "loss_rate", "loss %", 2, 100, false },
	[CC_POWER] = { "power", "power", 1, 1, false },
	[CC_OF_CUBIC] = { "throughput_of_cubic", NULL, 1, 100, false },
	[CC_SHARE] = { "share", "share %", 1, 100, false },
	[CC_COMPLETION] = { "completion_ms", "flow ms", 1, 1, false },
	[CC_RTT] = { "rtt_ms", NULL, 1, 1, false },
	[CC_WATCHDOG] = { "watchdog", NULL, 1, 100, false },
};

int cc_objective_choose(struct cc_objective *objective, const char *text,
			bool has_short_flows, bool has_cross)
{
	static const char *const names[] = {
		[OBJECTIVE_POWER] = "power",
		[OBJECTIVE_THROUGHPUT] = "throughput",
		[OBJECTIVE_BOUNDED_DELAY] = "bounded-delay",
		[OBJECTIVE_COMPLETION] = "completion",
	};

	if (!text)
		text = names[objective->delay_target_us ?
				     OBJECTIVE_BOUNDED_DELAY :
			     has_short_flows ? OBJECTIVE_COMPLETION :
					       OBJECTIVE_POWER];
	objective->text = text;
	objective->kind = OBJECTIVE_POWER;
	while (objective->kind < OBJECTIVE_FORMULA &&
	       strcmp(text, names[objective->kind]) != 0)
		objective->kind++;
	objective->judges_alone = has_cross && !has_short_flows &&
				  (objective->kind == OBJECTIVE_POWER ||
				   objective->kind == OBJECTIVE_BOUNDED_DELAY);
	if ((objective->kind == OBJECTIVE_BOUNDED_DELAY) !=
	    (objective->delay_target_us > 0))
		return fail_input(
			"--objective bounded-delay and --delay-target go together, as in --delay-target 30ms");
	if (objective->kind == OBJECTIVE_COMPLETION && !has_short_flows)
		return fail_input(
			"--objective completion needs --flow-size, as in --flow-size 100kB");
	if (objective->kind != OBJECTIVE_FORMULA)
		return 0;
	return metrics_check_formula(
		cc_metrics, CC_NR_METRICS, text, "--objective",
		"power, throughput, bounded-delay, completion, or ");
}

static double delay_target_ms(const struct cc_objective *objective)
{
	return (double)objective->delay_target_us / USEC_PER_MSEC;
}

/* 1 once @value reaches @wanted. */
static double shortfall_factor(double value, double wanted, int exponent)
{
	return value < wanted ? pow(value / wanted, exponent) : 1;
}

static double score_of(const struct cc_objective *objective,
		       const double *metrics)
{
	double kept = pow(1 - metrics[CC_LOSS_RATE], LOSS_EXPONENT);

	switch (objective->kind) {
	case OBJECTIVE_POWER:
		return metrics[CC_POWER] * kept *
		       shortfall_factor(metrics[CC_OF_CUBIC], THROUGHPUT_FLOOR,
					FLOOR_EXPONENT);
	case OBJECTIVE_THROUGHPUT:
		return metrics[CC_THROUGHPUT] * kept;
	case OBJECTIVE_BOUNDED_DELAY:
		return metrics[CC_THROUGHPUT] * kept *
		       shortfall_factor(delay_target_ms(objective),
					metrics[CC_P95_QUEUE], DELAY_EXPONENT);
	case OBJECTIVE_COMPLETION:
		return metrics[CC_COMPLETION] > 0 ?
			       1000 / metrics[CC_COMPLETION] :
			       0;
	default:
		return metrics_score(cc_metrics, CC_NR_METRICS, objective->text,
				     metrics, LARGEST_SCORE);
	}
}

void cc_score(const struct cc_objective *objective, const struct cc_path *path,
	      const struct cc_stats *stats, double cubic_mbps,
	      struct outcome *outcome)
{
	double *metrics = outcome->metrics;

	metrics[CC_UTILIZATION] = stats->utilization;
	metrics[CC_THROUGHPUT] = stats->throughput_mbps;
	metrics[CC_MEAN_QUEUE] = stats->mean_queue_ms;
	metrics[CC_P95_QUEUE] = stats->p95_queue_ms;
	metrics[CC_LOSS_RATE] = stats->loss_rate;
	metrics[CC_SHARE] = stats->share;
	metrics[CC_COMPLETION] = stats->completion_ms;
	metrics[CC_WATCHDOG] = stats->trips_watchdog;
	metrics[CC_RTT] = (double)path->rtt_us / USEC_PER_MSEC;
	metrics[CC_POWER] = 1000 * stats->throughput_mbps /
			    (metrics[CC_RTT] + stats->p95_queue_ms);
	metrics[CC_OF_CUBIC] = cubic_mbps > 0 ?
				       stats->throughput_mbps / cubic_mbps :
				       1;
	outcome->score = score_of(objective, metrics);
}

struct mean {
	double sum;
	double count;
	bool geometric;
};

static void mean_add(struct mean *mean, double value)
{
	mean->sum += mean->geometric ? log(value + TINY) : value;
	mean->count++;
}

static double mean_of(const struct mean *mean)
{
	double value = mean->sum / mean->count;

	return mean->geometric ? MAX(exp(value) - TINY, 0) : value;
}

void cc_score_together(const struct cc_objective *objective,
		       const struct outcome *cases, const bool *crossed,
		       size_t count, struct outcome *total)
{
	struct mean score = { .geometric = objective->kind !=
					   OBJECTIVE_FORMULA };
	struct mean metrics[CC_NR_METRICS], share = { 0 }, kept = { 0 };
	struct mean trips = { 0 };
	bool mixed = memchr(crossed, true, count) &&
		     memchr(crossed, false, count);

	for (int m = 0; m < CC_NR_METRICS; m++)
		metrics[m] = (struct mean){ .geometric = m != CC_LOSS_RATE };
	for (size_t i = 0; i < count; i++) {
		mean_add(&trips, cases[i].metrics[CC_WATCHDOG]);
		if (mixed && crossed[i]) {
			mean_add(&share, cases[i].metrics[CC_SHARE]);
			mean_add(&kept,
				 MIN(cases[i].metrics[CC_SHARE], WANTED_SHARE));
			continue;
		}
		mean_add(&score, cases[i].score);
		for (int m = 0; m < CC_NR_METRICS; m++)
			mean_add(&metrics[m], cases[i].metrics[m]);
	}
	for (int m = 0; m < CC_NR_METRICS; m++)
		total->metrics[m] = mean_of(&metrics[m]);
	total->metrics[CC_WATCHDOG] = mean_of(&trips);
	/* The floor on throughput holds for the cases as a whole. */
	total->score = objective->kind == OBJECTIVE_POWER ?
			       score_of(objective, total->metrics) :
			       mean_of(&score);
	if (!mixed)
		return;
	total->metrics[CC_SHARE] = mean_of(&share);
	total->score -= fabs(total->score) *
			(1 - shortfall_factor(mean_of(&kept), WANTED_SHARE,
					      SHARE_EXPONENT));
}

void cc_penalize_trips(struct outcome *total)
{
	double trips = total->metrics[CC_WATCHDOG];

	/* A step for the first, and a slope that leads a search back. */
	if (trips > 0)
		total->score -= fabs(total->score) * (1 + trips) / 2;
}

double cc_gain(const struct cc_objective *objective, const struct outcome *ours,
	       const struct outcome *rival)
{
	double our = ours->score, their = rival->score;

	if (objective->kind == OBJECTIVE_POWER) {
		our = ours->metrics[CC_POWER];
		their = rival->metrics[CC_POWER];
	} else if (objective->kind == OBJECTIVE_COMPLETION) {
		our = -ours->metrics[CC_COMPLETION];
		their = -rival->metrics[CC_COMPLETION];
	}
	return their != 0 ? (our - their) / fabs(their) : 0;
}

static bool misses_delay_target(const struct cc_objective *objective,
				const struct outcome *total)
{
	return objective->kind == OBJECTIVE_BOUNDED_DELAY &&
	       total->metrics[CC_P95_QUEUE] > delay_target_ms(objective);
}

bool cc_objective_holds(const struct cc_objective *objective,
			const struct outcome *total, struct buffer *remarks)
{
	const double *metrics = total->metrics;
	bool holds = true;

	if (objective->kind == OBJECTIVE_POWER &&
	    metrics[CC_OF_CUBIC] < THROUGHPUT_FLOOR) {
		buffer_printf(
			remarks,
			"it has only %.1f%% of cubic's throughput on the held-out links\n",
			100 * metrics[CC_OF_CUBIC]);
		holds = metrics[CC_OF_CUBIC] >= HELD_OUT_THROUGHPUT_FLOOR;
	}
	if (misses_delay_target(objective, total))
		buffer_printf(
			remarks,
			"its p95 queue delay on the held-out links is %.1f ms, above the target\n",
			metrics[CC_P95_QUEUE]);
	if (metrics[CC_WATCHDOG] > 0) {
		buffer_puts(
			remarks,
			"it trips the watchdog on the held-out links, and would give way to Reno there\n");
		holds = false;
	}
	if (objective->judges_alone && metrics[CC_SHARE] < HELD_OUT_SHARE) {
		buffer_printf(
			remarks,
			"it keeps only %.0f%% of the link beside the cross flow\n",
			100 * metrics[CC_SHARE]);
		holds = false;
	}
	return holds;
}

static void describe_score(const struct cc_objective *objective,
			   struct buffer *text)
{
	switch (objective->kind) {
	case OBJECTIVE_POWER:
		buffer_printf(
			text,
			"throughput over the 95th-percentile round trip (base RTT plus queueing), cut steeply below %g%% of cubic's throughput",
			100 * THROUGHPUT_FLOOR);
		break;
	case OBJECTIVE_THROUGHPUT:
		buffer_puts(text, "throughput, whatever the delay");
		break;
	case OBJECTIVE_BOUNDED_DELAY:
		buffer_printf(
			text,
			"throughput, cut steeply where the 95th-percentile queueing delay is above %g ms",
			delay_target_ms(objective));
		break;
	case OBJECTIVE_COMPLETION:
		buffer_puts(text,
			    "1000 over a flow's mean completion time in ms");
		return;
	default:
		buffer_printf(text, "%.300s", objective->text);
		return;
	}
	buffer_printf(text, ". Each 1%% of packets lost costs about %d%% of it",
		      LOSS_EXPONENT);
}

void cc_objective_describe(const struct cc_objective *objective,
			   struct buffer *text)
{
	buffer_puts(text, "The score, to be maximized, is ");
	describe_score(objective, text);
	buffer_puts(text, ".\n");
	if (objective->judges_alone)
		buffer_printf(
			text,
			"It is scored alone on the link, and cut steeply if it keeps under %g%% of the link when the run is repeated beside the cross flow.\n",
			100 * WANTED_SHARE);
}

void cc_objective_penalties(const struct cc_objective *objective,
			    const struct outcome *total, struct buffer *list)
{
	if (objective->kind == OBJECTIVE_POWER &&
	    total->metrics[CC_OF_CUBIC] < THROUGHPUT_FLOOR)
		buffer_list_item(list, "its throughput is under the floor");
	if (misses_delay_target(objective, total))
		buffer_list_item(list, "its delay is above the target");
	if (objective->judges_alone && total->metrics[CC_SHARE] < WANTED_SHARE)
		buffer_list_item(list, "it yields too much to the cross flow");
	if (total->metrics[CC_WATCHDOG] > 0)
		buffer_list_item(list, "it trips the watchdog");
}

bool cc_objective_minds_delay(const struct cc_objective *objective,
			      const struct outcome *total)
{
	struct outcome quicker = *total;

	quicker.metrics[CC_MEAN_QUEUE] /= 2;
	quicker.metrics[CC_P95_QUEUE] /= 2;
	quicker.metrics[CC_POWER] *= 2;
	return score_of(objective, quicker.metrics) >
	       score_of(objective, total->metrics);
}
