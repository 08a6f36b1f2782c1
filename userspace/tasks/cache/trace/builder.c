// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdlib.h>

#include "base/error.h"
#include "tasks/cache/trace/builder.h"
#include "tasks/cache/trace/bulk.h"

/* Sums of sizes, and their doubles, must fit an s64. */
#define MAX_TOTAL_BYTES (1ULL << 61)

struct builder *builder_new(const char *name, unsigned int keep)
{
	struct builder *builder = xcalloc(1, sizeof(*builder));

	builder->trace = xcalloc(1, sizeof(*builder->trace));
	builder->trace->name = xstrdup(name);
	builder->keep = keep;
	builder->time_unit = 1;
	return builder;
}

void builder_add_text(struct builder *builder, u64 key, const char *text,
		      size_t length, u64 size)
{
	builder->text_marks[builder->nr_waiting] = builder->texts.size + 1;
	buffer_append(&builder->texts, text, length);
	buffer_append(&builder->texts, "", 1);
	builder_add(builder, key, size);
}

static void store_objects(struct builder *builder, size_t count)
{
	struct trace *trace = builder->trace;
	const char *texts[BUILDER_BATCH];
	bool has_texts = builder->texts.size;

	for (size_t i = 0; has_texts && i < count; i++) {
		size_t mark = builder->text_marks[i];

		texts[i] = mark ? builder->texts.data + mark - 1 : NULL;
		builder->text_marks[i] = 0;
	}
	BULK_RESERVE(trace->objects, trace->nr_requests + count);
	keymap_number(&builder->map, builder->keys, has_texts ? texts : NULL,
		      count, trace->objects + trace->nr_requests);
}

/* There is no array until a size above 1 needs it. */
static void store_sizes(struct builder *builder, size_t count)
{
	struct trace *trace = builder->trace;
	size_t first = trace->nr_requests, nr_empty = 0;
	size_t nr_stored = trace->sizes ? first : 0;
	u64 bytes = 0;

	for (size_t i = 0; i < count; i++) {
		nr_empty += !builder->sizes[i];
		bytes += builder->sizes[i];
	}
	builder->nr_empty += nr_empty;
	builder->total_bytes += bytes + nr_empty;
	if (builder->total_bytes == first + count)
		return;
	BULK_RESERVE(trace->sizes, first + count);
	while (nr_stored < first)
		trace->sizes[nr_stored++] = 1;
	for (size_t i = 0; i < count; i++)
		trace->sizes[first + i] = MAX(builder->sizes[i], 1);
}

/* A time beyond 32 bits is in milliseconds or finer, whatever the file says. */
static void store_times(struct builder *builder, size_t count)
{
	struct trace *trace = builder->trace;

	BULK_RESERVE(trace->times, trace->nr_requests + count);
	for (size_t i = 0; i < count; i++) {
		size_t request = trace->nr_requests + i;

		while (builder->times[i] / builder->time_unit > UINT32_MAX) {
			builder->time_unit *= 1000;
			for (size_t earlier = 0; earlier < request; earlier++)
				trace->times[earlier] /= 1000;
		}
		trace->times[request] = builder->times[i] / builder->time_unit;
	}
}

int builder_fail_too_long(const struct builder *builder)
{
	return fail_input("%s: more than %u requests; keep a part of it",
			  builder->trace->name, TRACE_MAX_REQUESTS);
}

static int store(struct builder *builder, size_t count)
{
	struct trace *trace = builder->trace;

	if (trace->nr_requests + count > TRACE_MAX_REQUESTS)
		return builder_fail_too_long(builder);
	store_objects(builder, count);
	if (builder->keep & KEEP_SIZES)
		store_sizes(builder, count);
	if (builder->keep & KEEP_TIMES)
		store_times(builder, count);
	trace->nr_requests += count;
	if (builder->total_bytes > MAX_TOTAL_BYTES)
		return fail_input(
			"%s: the sizes add up to more than 2 EiB; check --size-column, or give --ignore-size",
			trace->name);
	return 0;
}

void builder_flush(struct builder *builder)
{
	if (!builder->err)
		builder->err = store(builder, builder->nr_waiting);
	builder->nr_waiting = 0;
	builder->texts.size = 0;
}

static s64 footprint(const struct trace *trace)
{
	size_t nr_seen = 0;
	s64 bytes = 0;

	if (!trace->sizes)
		return trace->nr_objects;
	for (size_t i = 0; i < trace->nr_requests; i++) {
		bool is_first = trace->objects[i] == nr_seen;

		bytes += is_first ? trace->sizes[i] : 0;
		nr_seen += is_first;
	}
	return bytes;
}

static void complete(const struct builder *builder, struct trace *trace)
{
	trace->footprint = footprint(trace);
	BULK_RESIZE(trace->objects, trace->nr_requests);
	if (trace->sizes)
		BULK_RESIZE(trace->sizes, trace->nr_requests);
	if (!(builder->keep & KEEP_TEXTS)) {
		bulk_free(trace->texts.pool);
		bulk_free(trace->texts.offsets);
		trace->texts = (struct key_texts){ 0 };
	}
	if (builder->nr_empty)
		log_warning(
			"%s: size 0 counts as 1 byte, in %zu of %zu requests",
			trace->name, builder->nr_empty, trace->nr_requests);
	if (builder->time_unit > 1)
		log_warning(
			"%s: the times are too large to be seconds, and were divided by %llu",
			trace->name, builder->time_unit);
}

int builder_finish(struct builder *builder, int err, struct trace **trace)
{
	if (!err) {
		builder_flush(builder);
		err = builder->err;
	}
	keymap_finish(&builder->map, builder->trace);
	if (err)
		trace_free(builder->trace);
	else
		complete(builder, builder->trace);
	*trace = err ? NULL : builder->trace;
	buffer_free(&builder->texts);
	free(builder);
	return err;
}
