// SPDX-License-Identifier: MIT
/* The contenders over time, on a held-out recording. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/pool.h"
#include "tasks/chart.h"
#include "tasks/tier/tier.h"

#define MAX_POINTS 240

struct point {
	double seconds; /* of the recording, at its end */
	double span_s, accesses, near_accesses, migrations;
};

struct timelines {
	const struct tier_case *c;
	const struct contender *contenders;
	size_t nr_points;
};

static int trace_line(void *context, size_t job, void *result)
{
	const struct timelines *t = context;
	const struct replay_plan *replay = &t->c->replay;
	struct window_result *results = tier_replay(replay,
						    &t->contenders[job]);
	size_t first = t->c->first;
	double seconds = 0;

	memset(result, 0, t->nr_points * sizeof(struct point));
	for (size_t w = 0; w < replay->nr_windows; w++) {
		double span_s =
			(double)replay->recording->windows[w].duration_us /
			USEC_PER_SEC;
		struct point *point = result;

		seconds += span_s;
		if (w < first)
			continue;
		point += (w - first) * t->nr_points /
			 (replay->nr_windows - first);
		point->seconds = seconds;
		point->span_s += span_s;
		point->accesses += results[w].accesses;
		point->near_accesses += results[w].near_accesses;
		point->migrations += results[w].migrations;
	}
	free(results);
	return 0;
}

static void draw(const struct timelines *t, size_t count,
		 const struct point *point, cJSON *charts)
{
	const struct chart_axis time = { "seconds of the recording", false };
	char *note = xasprintf("Simulated on %s, which was held out.",
			       t->c->name);
	cJSON *hits = chart_add(charts, "Accesses that the fast tier serves",
				note, time, (struct chart_axis){ "%", false });
	cJSON *moves =
		chart_add(charts, "Migrations", note, time,
			  (struct chart_axis){ "pages a second", false });

	for (size_t who = 0; who < count; who++) {
		const char *spec = t->contenders[who].name;
		char *name = xasprintf("%.*s", (int)strcspn(spec, ":"), spec);
		cJSON *hit_line = chart_add_line(hits, name),
		      *move_line = chart_add_line(moves, name);

		for (size_t i = 0; i < t->nr_points; i++, point++) {
			chart_add_point(hit_line, point->seconds,
					100 * point->near_accesses /
						point->accesses);
			chart_add_point(move_line, point->seconds,
					point->migrations / point->span_s);
		}
		free(name);
	}
	free(note);
}

int tier_chart(const struct task *task, const struct contender *contenders,
	       size_t count, cJSON *charts)
{
	const struct tier_case *c =
		&tier_task_of(task)->cases[PART_HELD_OUT][0];
	struct timelines t = {
		c, contenders, MIN(c->replay.nr_windows - c->first, MAX_POINTS)
	};
	struct point *points = xcalloc(count * t.nr_points, sizeof(*points));
	struct pool pool = { .nr_jobs = count,
			     .run = trace_line,
			     .context = &t,
			     .result_size = t.nr_points * sizeof(*points),
			     .workers = task->jobs,
			     .sandboxed = true };
	int err = pool_run(&pool, points, NULL);

	if (!err)
		draw(&t, count, points, charts);
	free(points);
	return err;
}
