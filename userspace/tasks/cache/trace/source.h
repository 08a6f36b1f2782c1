/* SPDX-License-Identifier: MIT */
/* A file that is being read, and what readers of any format do with it. */
#ifndef WHET_TASKS_CACHE_TRACE_SOURCE_H
#define WHET_TASKS_CACHE_TRACE_SOURCE_H

#include "tasks/cache/trace/builder.h"
#include "tasks/cache/trace/text/layout.h"
#include "base/stream/lines.h"

/* The most requests that one line or record may stand for. */
#define MAX_SPAN 65536
#define DEFAULT_PAGE_BYTES 4096

struct source {
	const char *name;
	struct stream *stream;
	struct read_settings settings;
	struct builder *builder;
	size_t enough; /* requests, after which reading may stop; 0: all */
	bool is_binary;
	bool is_markup; /* JSON or XML, unless --format says otherwise */
	/* Of any other text. */
	struct sample sample;
	struct layout layout;
};

/*
 * Look at the start of @stream, and take nothing. Close even after a failure.
 */
int source_open(struct stream *stream, const struct options *options,
		struct source **source);
void source_close(struct source *source);

/* Call @take for each row from the first request on. */
int source_read_rows(struct source *source, void *context,
		     int (*take)(struct source *source, const struct row *row,
				 void *context));
/* Call @take for each run of whole records; @first counts from 1. */
int source_read_records(struct source *source, size_t record_bytes,
			int (*take)(struct source *source, const char *records,
				    size_t count, size_t first));

/* Request each page that @bytes at @address touch. @line is for a message. */
int source_add_pages(struct source *source, size_t line, u64 address,
		     u64 bytes);
/* The base of the addresses in @column, for those without 0x. */
unsigned int source_address_base(const struct source *source, size_t column);
int source_read_address(const struct source *source, const struct row *row,
			size_t column, unsigned int base, u64 *address);

#define fail_row(source, row, ...) \
	fail_line((source)->name, (row)->line, __VA_ARGS__)

#endif
