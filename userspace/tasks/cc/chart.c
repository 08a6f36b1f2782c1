// SPDX-License-Identifier: MIT
/* Time lines of the contenders on the first held-out case. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/pool.h"
#include "tasks/cc/cc.h"
#include "tasks/chart.h"

#define LONGEST_US (60 * USEC_PER_SEC)
#define MAX_PACKETS 2e6

struct drawing {
	const struct cc_task *cc;
	struct cc_case c;
	struct contender *contenders; /* those that the simulator has */
	size_t count;
	struct timeline *timelines;
	struct buffer note;
};

static void choose_case(struct drawing *d)
{
	struct cc_path *path = &d->c.path;
	double affordable_us;

	d->c = d->cc->cases[PART_HELD_OUT][0];
	affordable_us = MAX_PACKETS * LINK_PACKET_BITS / link_rate(path->link) *
			USEC_PER_SEC;
	buffer_printf(&d->note, "Simulated on %s, which was held out.",
		      basename(d->c.name));
	if (path->duration_us > MIN(affordable_us, LONGEST_US)) {
		path->duration_us = (s64)MIN(affordable_us, LONGEST_US);
		buffer_puts(&d->note, " Only the start of the run is drawn.");
	}
	if (d->c.crossed)
		buffer_printf(&d->note,
			      " A flow of %s, not drawn, shares the link.",
			      cc_cross_algorithm(d->cc)->name);
}

static void choose_contenders(struct drawing *d, const struct contender *all,
			      size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (all[i].policy || cc_algorithm_find(all[i].name))
			*ARRAY_PUSH(d->contenders, d->count) = all[i];
		else
			buffer_printf(&d->note, " The simulator has no %s.",
				      all[i].name);
	}
}

static int record(void *context, size_t who, void *timeline)
{
	const struct drawing *d = context;

	cc_simulate_case(d->cc, &d->c, &d->contenders[who], 0, timeline);
	return 0;
}

static double capacity_mbps(const struct timeline_bin *bin, double bin_us)
{
	return bin->capacity * LINK_PACKET_BITS / bin_us;
}

static double throughput_mbps(const struct timeline_bin *bin, double bin_us)
{
	return bin->delivered * LINK_PACKET_BITS / bin_us;
}

/* Where nothing left the queue it is NaN, and so no point. */
static double queue_ms(const struct timeline_bin *bin, double bin_us)
{
	return bin->queued_us / bin->delivered / USEC_PER_MSEC;
}

static void plot(cJSON *series, const struct timeline *timeline,
		 double (*figure)(const struct timeline_bin *bin,
				  double bin_us))
{
	double bin_us = (double)timeline->bin_us;

	for (size_t i = 0; i < timeline->nr_bins; i++)
		chart_add_point(series,
				((double)i + 0.5) * bin_us / USEC_PER_SEC,
				figure(&timeline->bins[i], bin_us));
}

static void draw(const struct drawing *d, cJSON *charts)
{
	struct chart_axis time = { "seconds", false };
	cJSON *rates = chart_add(charts, "Throughput over time", d->note.data,
				 time, (struct chart_axis){ "Mbit/s", false });
	cJSON *delays = chart_add(
		charts, "Queueing delay over time", d->note.data, time,
		(struct chart_axis){ "time in the queue, ms", false });

	plot(chart_add_backdrop(rates, "capacity"), d->timelines,
	     capacity_mbps);
	for (size_t i = 0; i < d->count; i++) {
		const char *name = d->contenders[i].name;

		plot(chart_add_line(rates, name), &d->timelines[i],
		     throughput_mbps);
		plot(chart_add_line(delays, name), &d->timelines[i], queue_ms);
	}
}

int cc_chart(const struct task *task, const struct contender *contenders,
	     size_t count, cJSON *charts)
{
	struct drawing d = { .cc = cc_task_of(task) };
	struct pool pool = {
		.run = record,
		.context = &d,
		.result_size = sizeof(struct timeline),
		.workers = task->jobs,
		.sandboxed = true,
		.is_vital = true,
	};
	int err;

	choose_case(&d);
	choose_contenders(&d, contenders, count);
	pool.nr_jobs = d.count;
	d.timelines = xcalloc(d.count, sizeof(*d.timelines));
	err = pool_run(&pool, d.timelines, NULL);
	if (!err && d.count)
		draw(&d, charts);
	free(d.timelines);
	free(d.contenders);
	buffer_free(&d.note);
	return err;
}
