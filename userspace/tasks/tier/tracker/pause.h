/* SPDX-License-Identifier: MIT */
/*
 * Holds a process's busy threads still for a moment, with ptrace. Unlike
 * SIGSTOP, that is hidden from its parent, and ends when whet does.
 */
#ifndef WHET_TASKS_TIER_TRACKER_PAUSE_H
#define WHET_TASKS_TIER_TRACKER_PAUSE_H

#include <sys/types.h>

#include "base/types.h"

/* Start from { 0 }. */
struct pause {
	pid_t pid;
	struct pause_thread *threads; /* by rising id */
	size_t nr_threads;
	int refusal; /* the errno, if the latest hold was refused */
	/* In a row. An exit or an exec explains a few. */
	unsigned int nr_refusals;
	s64 total_us; /* for which threads were held; may be reset */
	s64 since_us; /* 0 unless they are now */
};

/* Look for the busy threads of @pid. Gives any live thread's id, or 0. */
pid_t pause_survey(struct pause *pause, pid_t pid);
/* Call @work, and leave no thread held, whatever state it is in. */
int pause_session(struct pause *pause, void (*work)(void *context),
		  void *context);
/* Only for @work. Gives the number of threads that are held. */
size_t pause_hold(struct pause *pause);
void pause_release(struct pause *pause);
void pause_free(struct pause *pause);

#endif
