/* SPDX-License-Identifier: MIT */
/* A program's page accesses, window by window, as a file. */
#ifndef WHET_TASKS_TIER_RECORDING_RECORDING_H
#define WHET_TASKS_TIER_RECORDING_RECORDING_H

#include <whet/tier.h>

#include "tasks/tier/window.h"

struct recording {
	char *name;    /* its path, as given */
	char *command; /* that was recorded, for people to read */
	enum tier_source source;
	u64 page_size;
	struct window *windows; /* at least one, and some count is not 0 */
	size_t nr_windows;
	size_t most_pages; /* in one window: the footprint */
};

/* "hardware", "module" or "smaps". */
const char *source_name(enum tier_source source);

/* Successive windows with the same pages share their numbers. */
int recording_load(const char *path, struct recording **recording);
void recording_free(struct recording *recording); /* accepts NULL */

struct recording_writer;

/* A file at @path is replaced only when recording_finish() succeeds. */
int recording_create(const char *path, enum tier_source source, u64 page_size,
		     const char *command, struct recording_writer **writer);
int recording_append(struct recording_writer *writer,
		     const struct window *window);
/* Both free @writer. A recording without any access is refused. */
int recording_finish(struct recording_writer *writer);
void recording_abandon(struct recording_writer *writer);

#endif
