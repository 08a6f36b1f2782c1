/* SPDX-License-Identifier: MIT */
/*
 * A contender that changes among several while it runs, as its workload drifts,
 * and the journal in which it tells of that.
 */
#ifndef WHET_TASKS_PORTFOLIO_H
#define WHET_TASKS_PORTFOLIO_H

#include "tasks/task.h"

#define NO_CHOICE ((size_t)-1)
#define JOURNAL_MAX_EVENTS 1000000

/* What is known of a stretch of a workload. */
struct likeness {
	size_t choice;	 /* NO_CHOICE: it is like no instance */
	size_t instance; /* the one that it is like */
};

struct portfolio {
	struct contender *choices;
	size_t nr_choices;
	size_t first;	 /* the choice to start with */
	size_t baseline; /* the guardrail's; NO_CHOICE turns that off */
	/* It runs in a sandboxed worker. */
	struct likeness (*classify)(const struct portfolio *portfolio,
				    const struct portrait *portrait);
	struct journal *journal; /* may be NULL */
};

enum drift_kind {
	DRIFT_MATCHED,	 /* to the policy of the instance that is nearest */
	DRIFT_NEW,	 /* to the first choice, as no instance is near */
	DRIFT_GUARDRAIL, /* to the baseline, which was winning */
	DRIFT_SHADOW,	 /* to another, which was winning */
	DRIFT_RESTART,	 /* to a choice that has no memory of before */
	DRIFT_RESUMED,	 /* back to the one that has */
	DRIFT_UNMATCHED, /* no switch, but a stretch that matched nothing */
};

struct drift_event {
	enum drift_kind kind;
	size_t index;	/* of the case */
	size_t request; /* so many came before it */
	size_t end;	/* of a stretch */
	size_t from, to;
	size_t instance; /* that was matched */
};

/* Workers that are forked later write to it, and their parent can read that. */
struct journal *journal_new(void);
/* Accepts NULL. */
void journal_free(struct journal *journal);
/* Accepts NULL. */
void journal_add(struct journal *journal, struct drift_event event);
/*
 * A copy, to be freed, in order of case and request. Warns if events were
 * dropped.
 */
struct drift_event *journal_read(const struct journal *journal, size_t *count);

#endif
