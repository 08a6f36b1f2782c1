/* SPDX-License-Identifier: MIT */
/* The program whose pages are recorded or placed. It outlives whet. */
#ifndef WHET_TASKS_TIER_SUBJECT_H
#define WHET_TASKS_TIER_SUBJECT_H

#include <sys/types.h>

struct subject_launch {
	const char *const *command; /* ends with NULL */
	/* Optional. In the child, as its final user, just before the exec. */
	void (*prepare)(void *context);
	void *context;
	int output_fd; /* becomes its stdout */
};

struct subject;

/* As the user who invoked sudo, if any, and without API keys. */
int subject_launch(const struct subject_launch *launch,
		   struct subject **subject);
int subject_follow(pid_t pid, struct subject **subject);
/*
 * The process to watch: a followed one itself, or else the largest of the
 * command and its descendants, so that it may be a script. 0 once it has ended.
 */
pid_t subject_focus(struct subject *subject);
/* SIGTERM to a launched command and its descendants; SIGKILL 5 s later. */
void subject_end(struct subject *subject);
/* The largest process that a command has left behind at its end, or 0. */
pid_t subject_leftover(struct subject *subject);
/* Wait for a launched command: its status, or 128 plus a fatal signal. */
int subject_wait(struct subject *subject);
/* Leaves it running. Accepts NULL. */
void subject_close(struct subject *subject);

#endif
