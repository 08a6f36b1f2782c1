// SPDX-License-Identifier: MIT
/* One server, and jobs that are made up from the run's seed. */
#include <math.h>
#include <stdlib.h>
#include <whet/evaluator.h>
#include <whet/skeleton_rank.h>

#define JOBS 20000
#define MEAN_LENGTH 10

/* Each run starts with these afresh. */
static struct job {
	double arrival, length, weight;
} jobs[JOBS];
static double now;

static double exponential(double mean)
{
	return -mean * log(1 - whet_random());
}

static double score_job(void *context, u32 job)
{
	struct skeleton_rank_ctx c = { .weight = jobs[job].weight,
				       .length = jobs[job].length,
				       .age = now - jobs[job].arrival };

	return score(&c);
}

void evaluate(const struct whet_run *run)
{
	struct whet_rank *waiting = whet_rank_new(score_job, NULL);
	u32 count = (u32)ceil((run->to - run->from) * JOBS), arrived = 0, job;
	double load = strtod(run->data, NULL), arrival = 0, cost = 0;

	if (!(load > 0 && load < 1))
		whet_bad_input(0, "give a load between 0 and 1, as in 0.85");
	for (u32 i = 0; i < count; i++) {
		jobs[i].arrival = arrival += exponential(MEAN_LENGTH / load);
		jobs[i].length = exponential(MEAN_LENGTH);
		jobs[i].weight = 1 + floor(5 * whet_random());
	}
	for (u32 done = 0; done < count; done++) {
		if (done == arrived)
			now = fmax(now, jobs[arrived].arrival);
		while (arrived < count && jobs[arrived].arrival <= now)
			whet_rank_put(waiting, arrived++);
		whet_rank_take(waiting, &job, NULL);
		cost += jobs[job].weight * (now - jobs[job].arrival);
		now += jobs[job].length;
	}
	whet_metric("weighted_wait", cost / count);
}
