// SPDX-License-Identifier: MIT
/* On which training links a policy is weakest beside a rival, and when. */
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/cc/cc.h"
#include "tasks/cc/phases.h"
#include "tasks/label.h"

#define MAX_LINK_LINES 3

/* What counts as a fault. */
#define LOW_UTILIZATION 0.75
#define UTILIZATION_GAP 0.1
#define LONG_QUEUE_RTTS 0.5
#define DROP_QUEUE_FACTOR 1.5
#define CONGESTION_LOSS 0.01

enum {
	OURS,
	THEIRS,
	NR_SIDES
};

struct study {
	const struct cc_task *cc;
	const struct cc_case *cases;
	size_t nr_cases;
	struct outcome *outcomes[NR_SIDES]; /* by case */
	struct phases phases[NR_SIDES];
};

/* Both sides over some of the cases. */
struct duel {
	struct outcome totals[NR_SIDES];
	double lead;	/* of our score, as a fraction of theirs */
	size_t subject; /* the input or the case */
};

/* Beside a cross flow, the link's use and queue are not one flow's doing. */
static bool has_phases(const struct cc_case *c)
{
	return !c->crossed && !c->path.flow_bytes;
}

static void run_side(struct study *study, int side,
		     const struct contender *contender)
{
	struct timeline timeline;

	study->outcomes[side] = xcalloc(study->nr_cases,
					sizeof(struct outcome));
	for (size_t i = 0; i < study->nr_cases; i++) {
		const struct cc_case *c = &study->cases[i];
		struct cc_stats stats =
			cc_simulate_case(study->cc, c, contender, 0,
					 has_phases(c) ? &timeline : NULL);

		cc_score(&study->cc->objective, &c->path, &stats, c->cubic_mbps,
			 &study->outcomes[side][i]);
		if (has_phases(c))
			phases_add(&study->phases[side], &timeline,
				   c->path.rtt_us);
	}
}

static bool is_any(const struct study *study, size_t index, size_t subject)
{
	return true;
}

static bool is_of_input(const struct study *study, size_t index, size_t input)
{
	return study->cases[index].input == input;
}

/* A crossed twin is scored only with the case that it follows. */
static bool is_of_run(const struct study *study, size_t index, size_t first)
{
	if (study->cc->objective.judges_alone)
		index -= study->cases[index].crossed;
	return index == first;
}

typedef bool case_filter_fn(const struct study *study, size_t index,
			    size_t subject);

/* False if no case is chosen. */
static bool hold_duel(const struct study *study, case_filter_fn *is_chosen,
		      size_t subject, struct duel *duel)
{
	struct outcome *chosen = xcalloc(study->nr_cases, sizeof(*chosen));
	bool *crossed = xcalloc(study->nr_cases, sizeof(*crossed));
	size_t count = 0;

	*duel = (struct duel){ .subject = subject };
	for (int side = 0; side < NR_SIDES; side++) {
		count = 0;
		for (size_t i = 0; i < study->nr_cases; i++) {
			if (!is_chosen(study, i, subject))
				continue;
			chosen[count] = study->outcomes[side][i];
			crossed[count++] = study->cases[i].crossed;
		}
		if (count)
			cc_score_together(&study->cc->objective, chosen,
					  crossed, count, &duel->totals[side]);
	}
	if (duel->totals[THEIRS].score != 0)
		duel->lead = (duel->totals[OURS].score -
			      duel->totals[THEIRS].score) /
			     fabs(duel->totals[THEIRS].score);
	free(crossed);
	free(chosen);
	return count;
}

static int worst_first(const void *a, const void *b)
{
	const struct duel *x = a, *y = b;

	if (x->lead != y->lead)
		return x->lead < y->lead ? -1 : 1;
	return x->subject < y->subject ? -1 : 1;
}

/* A duel for each subject that has cases; to be freed. */
static struct duel *rank_duels(const struct study *study,
			       case_filter_fn *is_chosen, size_t nr_subjects,
			       size_t *count)
{
	struct duel *duels = xcalloc(nr_subjects, sizeof(*duels));

	*count = 0;
	for (size_t i = 0; i < nr_subjects; i++)
		*count += hold_duel(study, is_chosen, i, &duels[*count]);
	qsort(duels, *count, sizeof(*duels), worst_first);
	return duels;
}

static void tell_metric(const struct duel *duel, enum cc_metric index,
			const char *name, const char *unit, struct buffer *text)
{
	const struct metric *metric = &cc_metrics[index];

	buffer_printf(text, ", %s %.*f%s (%.*f)", name, metric->decimals,
		      metric->shown_scale * duel->totals[OURS].metrics[index],
		      unit, metric->decimals,
		      metric->shown_scale *
			      duel->totals[THEIRS].metrics[index]);
}

static void tell_duel(const struct study *study, const struct duel *duel,
		      struct buffer *text)
{
	buffer_printf(text, "score %.4g (%.4g)", duel->totals[OURS].score,
		      duel->totals[THEIRS].score);
	if (study->cc->conditions.flow_bytes)
		tell_metric(duel, CC_COMPLETION, "flow time", " ms", text);
	else
		tell_metric(duel, CC_UTILIZATION, "use", "%", text);
	tell_metric(duel, CC_P95_QUEUE, "p95 queue", " ms", text);
	tell_metric(duel, CC_LOSS_RATE, "loss", "%", text);
	if (study->cc->cross)
		tell_metric(duel, CC_SHARE, "share", "%", text);
	buffer_puts(text, ".\n");
}

static void tell_worst_links(const struct study *study, struct buffer *text)
{
	const struct cc_input *inputs = study->cc->inputs;
	size_t count;
	struct duel *duels = rank_duels(study, is_of_input,
					study->cc->nr_inputs, &count);

	for (size_t i = 0; count > 1 && i < MIN(count, MAX_LINK_LINES); i++) {
		buffer_printf(text, "%s %s: ", i ? "Then" : "Worst link",
			      label_of(inputs[duels[i].subject].name).text);
		tell_duel(study, &duels[i], text);
	}
	free(duels);
}

static void tell_worst_run(const struct study *study, struct buffer *text)
{
	size_t count;
	struct duel *duels = rank_duels(study, is_of_run, study->nr_cases,
					&count);
	const struct cc_path *path = &study->cases[duels->subject].path;

	buffer_printf(
		text, "Worst run, at %s, RTT %s, queue %lld packets: ",
		quantity_format(QUANTITY_RATE, link_rate(path->link)).text,
		quantity_format(QUANTITY_TIME, (double)path->rtt_us).text,
		path->queue_packets);
	tell_duel(study, duels, text);
	free(duels);
}

static void tell_phases(const struct study *study, const char *title,
			double (*figure)(const struct phases *, enum phase),
			double scale, struct buffer *text)
{
	static const char *const names[NR_PHASES] = {
		[PHASE_START] = "at start-up",
		[PHASE_RISE] = "as capacity rises",
		[PHASE_DROP] = "after it drops",
		[PHASE_STEADY] = "while it is steady",
	};
	const char *separator = title;

	for (enum phase phase = 0; phase < NR_PHASES; phase++) {
		if (!phase_occurs(&study->phases[OURS], phase))
			continue;
		buffer_printf(text, "%s%.0f (%.0f) %s", separator,
			      scale * figure(&study->phases[OURS], phase),
			      scale * figure(&study->phases[THEIRS], phase),
			      names[phase]);
		separator = ", ";
	}
	if (separator != title)
		buffer_puts(text, ".\n");
}

static void find_idleness(const struct study *study, struct buffer *faults)
{
	const struct phases *ours = &study->phases[OURS];
	double steady = phase_utilization(ours, PHASE_STEADY);

	if (!phase_occurs(ours, PHASE_STEADY))
		return;
	if (steady < LOW_UTILIZATION) {
		buffer_list_item(faults,
				 "it sends too little even on a steady link");
		return;
	}
	if (phase_occurs(ours, PHASE_RISE) &&
	    phase_utilization(ours, PHASE_RISE) < steady - UTILIZATION_GAP)
		buffer_list_item(faults, "it is slow to take up a rise");
	if (phase_utilization(ours, PHASE_START) <
	    phase_utilization(&study->phases[THEIRS], PHASE_START) -
		    UTILIZATION_GAP)
		buffer_list_item(faults, "it starts slowly");
}

static void find_queues(const struct study *study, double rtt_ms,
			struct buffer *faults)
{
	const struct phases *ours = &study->phases[OURS];
	double steady_ms = phase_queue_ms(ours, PHASE_STEADY);
	double long_ms = LONG_QUEUE_RTTS * rtt_ms;

	if (steady_ms > long_ms)
		buffer_list_item(faults, "it keeps a standing queue");
	if (phase_occurs(ours, PHASE_DROP) &&
	    phase_queue_ms(ours, PHASE_DROP) >
		    MAX(long_ms, DROP_QUEUE_FACTOR * steady_ms))
		buffer_list_item(faults, "its queue builds after a drop");
}

static void tell_faults(const struct study *study, const struct outcome *ours,
			struct buffer *text)
{
	const struct cc_task *cc = study->cc;
	struct buffer faults = { 0 };

	cc_objective_penalties(&cc->objective, ours, &faults);
	find_idleness(study, &faults);
	if (cc_objective_minds_delay(&cc->objective, ours))
		find_queues(study, ours->metrics[CC_RTT], &faults);
	if (ours->metrics[CC_LOSS_RATE] > cc->conditions.loss + CONGESTION_LOSS)
		buffer_list_item(&faults, "it overflows the queue");
	if (faults.size)
		buffer_printf(text, "Faults: %s.\n", faults.data);
	buffer_free(&faults);
}

void cc_diagnose(const struct task *task, const struct native_policy *policy,
		 const char *rival, struct buffer *text)
{
	const struct cc_task *cc = cc_task_of(task);
	enum part part = cc_simulated_training(cc);
	struct study study = { .cc = cc,
			       .cases = cc->cases[part],
			       .nr_cases = task->nr_cases[part] };
	struct duel overall;

	run_side(&study, OURS, &(struct contender){ .policy = policy });
	run_side(&study, THEIRS, &(struct contender){ .name = rival });
	hold_duel(&study, is_any, 0, &overall);
	buffer_printf(text,
		      "In training, with %s's figures in brackets: ", rival);
	tell_duel(&study, &overall, text);
	tell_worst_links(&study, text);
	tell_worst_run(&study, text);
	tell_phases(&study, "Use, %: ", phase_utilization, 100, text);
	tell_phases(&study, "Mean queue, ms: ", phase_queue_ms, 1, text);
	tell_faults(&study, &overall.totals[OURS], text);
	free(study.outcomes[OURS]);
	free(study.outcomes[THEIRS]);
}
