// SPDX-License-Identifier: MIT
/* Turns the user's links into the cases of each part. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "base/random.h"
#include "tasks/cc/cc.h"

#define MIN_DEFAULT_QUEUE 8
#define MAX_PACKETS_A_RUN 2000000000ULL
/* A link that carries less is as good as down. */
#define ALIVE_PACKETS_A_SECOND 5
#define ALIVE_PACKETS 10

/* With this many traces, whole ones are held out; else the end of each. */
#define LINKS_TO_HOLD_WHOLE 5
/* A link that repeats sooner, as a constant one does, is varied and not cut. */
#define SHORTEST_TRACE_US (5 * USEC_PER_SEC)
#define MAX_TRAINING_PACKETS 60000
#define MIN_TRAINING_ROUNDS 100
#define DRAWS 20
/* On a constant link, cubic's throughput has settled by then. */
#define LONGEST_REFERENCE_US (300 * USEC_PER_SEC)

/* The stretch of its link, as fractions of the period, that a part may see. */
static const struct plan {
	double from, to;
	double spread; /* the rate, RTT and queue vary by up to this factor */
} plans[NR_PARTS] = {
	[PART_SCREEN] = { 0, 0.6, 1.6 },
	[PART_TRAIN] = { 0, 0.6, 1.6 },
	[PART_VALIDATION] = { 0.6, 0.8, 1.6 },
	[PART_HELD_OUT] = { 0.8, 1, 1.3 },
};

#define TRACE_CASES 48
#define CONSTANT_CASES 24
#define CROSSED_PAIRS 16
#define SCREEN_CASES 8
#define REAL_VARIATIONS 2

s64 cc_default_queue(double bits_per_second, s64 rtt_us)
{
	double product = bits_per_second / LINK_PACKET_BITS * (double)rtt_us /
			 USEC_PER_SEC;

	return MAX(llround(2 * product), MIN_DEFAULT_QUEUE);
}

const struct cc_algorithm *cc_cross_algorithm(const struct cc_task *cc)
{
	const struct cc_algorithm *cross = cc_algorithm_find(cc->cross);

	return cross ? cross : &cc_cubic_algorithm;
}

struct cc_stats cc_simulate_case(const struct cc_task *cc,
				 const struct cc_case *c,
				 const struct contender *contender,
				 size_t repeat, struct timeline *timeline)
{
	struct sim_setup setup = { .path = c->path,
				   .jitter_us = c->jitter_us,
				   .timeline = timeline };

	setup.path.seed = hash_combine(c->path.seed, repeat);
	setup.flows[0].policy = contender->policy;
	setup.flows[0].algorithm = contender->policy ?
					   &cc_policy_algorithm :
					   cc_algorithm_find(contender->name);
	if (c->crossed) {
		setup.flows[1].algorithm = cc_cross_algorithm(cc);
		setup.flows[c->cross_delay_us > 0].start_us =
			llabs(c->cross_delay_us);
	}
	return sim_run(&setup);
}

enum part cc_simulated_training(const struct cc_task *cc)
{
	return cc->task.venue == VENUE_MACHINE ? PART_SCREEN : PART_TRAIN;
}

struct reference_job {
	const struct cc_task *cc;
	const struct cc_case *cases;
};

static int simulate_cubic(void *context, size_t index, void *mbps)
{
	const struct reference_job *job = context;
	struct contender cubic = { .name = "cubic" };
	struct cc_case c = job->cases[index];

	if (c.path.link->period_us < SHORTEST_TRACE_US && !c.path.flow_bytes)
		c.path.duration_us = MIN(c.path.duration_us,
					 LONGEST_REFERENCE_US);
	*(double *)mbps =
		cc_simulate_case(job->cc, &c, &cubic, 0, NULL).throughput_mbps;
	return 0;
}

static int find_references(struct cc_task *cc, enum part part)
{
	struct reference_job job = { cc, cc->cases[part] };
	struct pool pool = {
		.nr_jobs = cc->task.nr_cases[part],
		.run = simulate_cubic,
		.context = &job,
		.result_size = sizeof(double),
		.workers = cc->task.jobs,
	};
	double *mbps = xcalloc(pool.nr_jobs, sizeof(*mbps));
	int err = pool_run(&pool, mbps, NULL);

	for (size_t i = 0; i < pool.nr_jobs; i++)
		cc->cases[part][i].cubic_mbps = mbps[i];
	free(mbps);
	return err;
}

static bool is_alive(const struct link *link, s64 duration_us)
{
	u64 needed = MAX(ALIVE_PACKETS_A_SECOND * duration_us / USEC_PER_SEC,
			 ALIVE_PACKETS);

	return link_capacity(link, 0, duration_us) >= needed;
}

static struct cc_case given_case(const struct cc_task *cc,
				 const struct link *link)
{
	struct cc_case c = { .path = cc->conditions,
			     .jitter_us = cc->jitter_us };

	c.path.link = link;
	c.crossed = cc->cross;
	if (!c.path.queue_packets)
		c.path.queue_packets = cc_default_queue(link_rate(link),
							c.path.rtt_us);
	return c;
}

static void add_case(struct cc_task *cc, enum part part, struct cc_case c)
{
	*ARRAY_PUSH(cc->cases[part], cc->task.nr_cases[part]) = c;
}

int cc_add_given_cases(struct cc_task *cc)
{
	s64 duration_us = cc->conditions.duration_us;

	for (size_t i = 0; i < cc->nr_inputs; i++) {
		const struct cc_input *input = &cc->inputs[i];
		u64 packets = link_capacity(input->link, 0, duration_us);
		struct cc_case c = given_case(cc, input->link);

		if (packets > MAX_PACKETS_A_RUN)
			return fail_input(
				"%s: a run would be more than %llu packets; shorten --duration",
				input->name, MAX_PACKETS_A_RUN);
		if (!is_alive(input->link, duration_us))
			log_warning(
				"%s: this link carries almost nothing (%llu packets in its first %s), so its figures mean little",
				input->name, packets,
				quantity_format(QUANTITY_TIME,
						(double)duration_us)
					.text);
		else if ((u64)c.path.flow_bytes / LINK_PAYLOAD_BYTES >
			 packets / 2)
			return fail_input(
				"%s: a flow of --flow-size needs over half of what the link carries in a run; give a longer --duration",
				input->name);
		c.name = xstrdup(input->name);
		c.input = i;
		add_case(cc, PART_GIVEN, c);
	}
	return find_references(cc, PART_GIVEN);
}

/* What one part may use of one input. */
struct source {
	const struct cc_input *input;
	struct link *stretch;
	s64 from_us;
	bool is_trace;
};

static size_t gather_sources(const struct cc_task *cc, enum part part,
			     struct source *sources)
{
	bool whole = cc->nr_inputs >= LINKS_TO_HOLD_WHOLE;
	size_t count = 0;

	for (size_t i = 0; i < cc->nr_inputs; i++) {
		const struct link *link = cc->inputs[i].link;
		struct source source = { &cc->inputs[i], NULL, 0,
					 link->period_us >= SHORTEST_TRACE_US };
		struct plan plan = plans[part];
		s64 to_us = link->period_us;

		/* Every fifth link is held out; the rest are cut 3 to 1. */
		if (whole &&
		    (i % LINKS_TO_HOLD_WHOLE == LINKS_TO_HOLD_WHOLE - 1) !=
			    (part == PART_HELD_OUT))
			continue;
		if (whole) {
			plan.from = part == PART_HELD_OUT ?
					    0 :
					    plan.from /
						    plans[PART_HELD_OUT].from;
			plan.to = MIN(plan.to / plans[PART_HELD_OUT].from, 1);
		}
		if (source.is_trace) {
			source.from_us = llround(plan.from * (double)to_us /
						 USEC_PER_MSEC) *
					 USEC_PER_MSEC;
			to_us = llround(plan.to * (double)to_us /
					USEC_PER_MSEC) *
				USEC_PER_MSEC;
		}
		source.stretch = link_slice(link, source.from_us,
					    to_us - source.from_us, 1);
		if (is_alive(source.stretch,
			     MAX(source.stretch->period_us, SHORTEST_TRACE_US)))
			sources[count++] = source;
		else
			link_free(source.stretch);
	}
	return count;
}

/* Fast links would otherwise take all of a search's time. */
static s64 training_duration_us(const struct cc_path *path,
				double bits_per_second)
{
	s64 affordable_us = (s64)(MAX_TRAINING_PACKETS * LINK_PACKET_BITS /
				  bits_per_second * USEC_PER_SEC);

	if (path->flow_bytes > MAX_TRAINING_PACKETS * LINK_PAYLOAD_BYTES / 4)
		return path->duration_us;
	return MIN(path->duration_us,
		   MAX(affordable_us, MIN_TRAINING_ROUNDS * path->rtt_us));
}

/* Returns the factor for the rate. */
static double vary_conditions(struct cc_case *c, double spread, struct rng *rng)
{
	/* An emulator delays each direction by whole milliseconds. */
	s64 grain_us = c->path.rtt_us >= 10 * USEC_PER_MSEC ?
			       2 * USEC_PER_MSEC :
			       1;
	double rtt_us = (double)c->path.rtt_us *
			rng_log_uniform(rng, 1 / spread, spread);
	double queue = (double)c->path.queue_packets *
		       rng_log_uniform(rng, 1 / spread, spread);

	c->path.rtt_us = llround(rtt_us / (double)grain_us) * grain_us;
	c->path.queue_packets = MAX(llround(queue), 1);
	c->jitter_us = llround((double)c->jitter_us * 2 * rng_unit(rng));
	return rng_log_uniform(rng, 1 / spread, spread);
}

/* Such a part is small, and has traces as they were recorded. */
static bool may_run_for_real(const struct cc_task *cc, enum part part)
{
	return part == PART_HELD_OUT ||
	       (cc->task.venue == VENUE_MACHINE && part != PART_SCREEN);
}

/* Of @turns cases from this source, this is number @turn. */
static bool draw_case(const struct cc_task *cc, enum part part,
		      const struct source *source, size_t turn, size_t turns,
		      struct rng *rng, struct cc_case *c)
{
	bool as_recorded = may_run_for_real(cc, part) && source->is_trace;
	double place = ((double)turn + (as_recorded ? 0 : rng_unit(rng))) /
		       (double)turns;
	s64 from_us = llround(place * (double)source->stretch->period_us /
			      USEC_PER_MSEC) *
		      USEC_PER_MSEC;
	s64 length_us = roundup(USEC_PER_SEC, source->stretch->period_us);
	double scale = 1, rate = link_rate(source->stretch);

	*c = given_case(cc, source->stretch);
	c->input = source->input - cc->inputs;
	c->crossed &= !cc->objective.judges_alone;
	c->path.seed = rng_next(rng);
	if (!as_recorded)
		scale = vary_conditions(c, plans[part].spread, rng);
	if (!may_run_for_real(cc, part))
		c->path.duration_us = training_duration_us(&c->path, rate);
	if (source->is_trace)
		length_us = c->path.duration_us + USEC_PER_SEC;
	c->own_link = link_slice(source->stretch, from_us, length_us, scale);
	c->path.link = c->own_link;
	if (!is_alive(c->own_link, c->path.duration_us)) {
		link_free(c->own_link);
		return false;
	}
	if (source->is_trace)
		c->name = xasprintf("%s from %.0fs", source->input->name,
				    (double)(source->from_us + from_us) /
					    USEC_PER_SEC);
	else
		c->name = xasprintf(
			"%s at %s, %s", source->input->name,
			quantity_format(QUANTITY_RATE, rate * scale).text,
			quantity_format(QUANTITY_TIME, (double)c->path.rtt_us)
				.text);
	return true;
}

/* The same link again, with the cross flow: together, ahead or behind. */
static struct cc_case crossed_twin(const struct cc_task *cc, enum part part,
				   const struct cc_case *alone, struct rng *rng)
{
	struct cc_case twin = *alone;

	twin.name = xasprintf("%s, beside %s", alone->name, cc->cross);
	twin.own_link = NULL;
	twin.crossed = true;
	if (!may_run_for_real(cc, part) && rng_chance(rng, 0.3))
		twin.cross_delay_us = (s64)((rng_unit(rng) - 0.5) * 0.3 *
					    (double)twin.path.duration_us);
	return twin;
}

static int draw_part(struct cc_task *cc, enum part part, u64 seed)
{
	struct source *sources = xcalloc(cc->nr_inputs, sizeof(*sources));
	size_t nr_sources = gather_sources(cc, part, sources);
	bool traces = nr_sources && sources[0].is_trace;
	size_t wanted = traces ? TRACE_CASES : CONSTANT_CASES;
	struct rng rng = rng_for(seed, part);
	size_t turns;

	if (may_run_for_real(cc, part))
		wanted = traces ? 1 : REAL_VARIATIONS;
	else if (cc->objective.judges_alone)
		wanted = CROSSED_PAIRS;
	turns = howmany(wanted, MAX(nr_sources, 1));
	for (size_t i = 0; i < turns * nr_sources; i++) {
		struct cc_case c;
		bool drawn = false;

		/* Where a stretch is all outage, any other will do. */
		for (size_t try = 0; !drawn && try < DRAWS; try++)
			drawn = draw_case(cc, part, &sources[i % nr_sources],
					  try ? try : i / nr_sources,
					  try ? DRAWS : turns, &rng, &c);
		if (drawn)
			add_case(cc, part, c);
		if (drawn && cc->objective.judges_alone)
			add_case(cc, part, crossed_twin(cc, part, &c, &rng));
	}
	while (nr_sources)
		link_free(sources[--nr_sources].stretch);
	free(sources);
	if (!cc->task.nr_cases[part])
		return fail_input(
			"%s%s: this link carries almost nothing in the stretch kept for %s; give a longer --duration or a livelier recording",
			cc->inputs[0].name,
			cc->nr_inputs > 1 ? " and the others" : "",
			part == PART_TRAIN ? "training" : "judging");
	return find_references(cc, part);
}

static void sample_screen(struct cc_task *cc)
{
	size_t group = cc->objective.judges_alone ? 2 : 1;
	size_t groups = cc->task.nr_cases[PART_TRAIN] / group;
	size_t wanted = MIN(SCREEN_CASES / group, groups);

	for (size_t i = 0; i < wanted * group; i++) {
		/* Training cases take the links in turn, and so does this. */
		size_t pick = (i / group * (groups / wanted | 1)) % groups;
		struct cc_case c =
			cc->cases[PART_TRAIN][pick * group + i % group];

		c.name = xstrdup(c.name);
		c.own_link = NULL;
		add_case(cc, PART_SCREEN, c);
	}
}

int cc_split(struct task *task, u64 seed)
{
	struct cc_task *cc = cc_task_of(task);
	int err = 0;

	for (enum part part = PART_TRAIN; !err && part < NR_PARTS; part++)
		err = draw_part(cc, part, seed);
	if (err)
		return err;
	/* Only the screen is simulated then, so it is a set of its own. */
	if (task->venue == VENUE_MACHINE)
		return draw_part(cc, PART_SCREEN, seed);
	sample_screen(cc);
	return 0;
}

void cc_free_cases(struct cc_task *cc)
{
	for (enum part part = 0; part < NR_PARTS; part++) {
		for (size_t i = 0; i < cc->task.nr_cases[part]; i++) {
			free(cc->cases[part][i].name);
			link_free(cc->cases[part][i].own_link);
		}
		free(cc->cases[part]);
	}
}
