/* SPDX-License-Identifier: MIT */
/* A program's page accesses, window by window, as a file. */
#ifndef WHET_TASKS_TIER_RECORDING_RECORDING_H
#define WHET_TASKS_TIER_RECORDING_RECORDING_H

#include <whet/tier.h>

#include "base/options.h"
#include "base/stream/stream.h"
#include "tasks/tier/window.h"

#define RECORDING_SUFFIX ".pages"
#define RECORDING_MAX_WINDOWS (1U << 20)

struct recording {
	char *name;    /* its path, as given */
	char *command; /* that was recorded, for people to read */
	enum tier_source source;
	u64 page_size;
	struct window *windows; /* at least one, and some count is not 0 */
	size_t nr_windows;
	size_t most_pages; /* in one window: the footprint */
	u64 accesses;	   /* the sum of all counts */
	u64 bytes;	   /* of memory that the windows take */
};

/* "hardware", "module" or "smaps". */
const char *source_name(enum tier_source source);
/* SOURCE_ANY if there is none. */
enum tier_source source_called(const char *name);
/* These leave their result alone where --source or --page-size is absent. */
int source_option(const struct options *options, enum tier_source *source);
int page_size_option(const struct options *options, u64 *page_size);
/* A power of two, from 4 KiB to 1 GiB. */
bool is_page_size(u64 bytes);

/* Successive windows with the same pages share their numbers. */
int recording_load(const char *path, struct recording **recording);
/* Whether @stream starts like a recording. It takes no bytes. */
int recording_detect(struct stream *stream, bool *is_recording);
int recording_read(struct stream *stream, struct recording **recording);
int recording_save(const struct recording *recording, const char *path);

/* An empty one, for recording_add() to fill with copies of windows. */
struct recording *recording_new(const char *name, enum tier_source source,
				u64 page_size, const char *command);
int recording_add(struct recording *recording, const struct window *window);
/* Fails, as recording_add() would, if this machine cannot spare @bytes. */
int recording_check_size(const char *name, u64 bytes);
void recording_free(struct recording *recording); /* accepts NULL */

/* The sum of its counts. */
u64 window_accesses(const struct window *window);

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
