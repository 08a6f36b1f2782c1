// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"
#include "tasks/cache/trace/bulk.h"
#include "base/stream/bytes.h"
#include "base/stream/codec.h"
#include "tasks/cache/trace/format/oracle.h"
#include "tasks/cache/trace/save.h"
#include "base/stream/sink.h"

#define CHUNK_BYTES (128 << 10)

struct writer {
	const struct trace *trace;
	u32 *next; /* where each request's object comes again, or 0 */
	struct buffer chunk;
};

struct output_format {
	const char *name, *suffix;
	int (*begin)(struct writer *writer);
	void (*put)(struct writer *writer, size_t request);
};

static u32 time_of(const struct trace *trace, size_t request)
{
	return trace->times ? trace->times[request] : 0;
}

static u64 key_of(const struct trace *trace, size_t request)
{
	return trace->keys[trace->objects[request]];
}

static int begin_records(struct writer *writer)
{
	const struct trace *trace = writer->trace;
	u32 *latest;

	for (size_t i = 0; trace->sizes && i < trace->nr_requests; i++)
		if (trace->sizes[i] > UINT32_MAX)
			return fail_input(
				"%s: request %zu has %lld bytes, and oracleGeneral holds sizes below 4 GiB; write a .csv file instead",
				trace->name, i + 1, trace->sizes[i]);
	latest = bulk_resize(NULL, trace->nr_objects, sizeof(*latest));
	BULK_RESIZE(writer->next, trace->nr_requests);
	for (size_t i = trace->nr_requests; i--;) {
		writer->next[i] = latest[trace->objects[i]];
		latest[trace->objects[i]] = i + 1;
	}
	bulk_free(latest);
	return 0;
}

static void put_record(struct writer *writer, size_t request)
{
	u32 next = writer->next[request];
	char record[ORACLE_BYTES];

	put_le32(record + ORACLE_TIME, time_of(writer->trace, request));
	put_le64(record + ORACLE_KEY, key_of(writer->trace, request));
	put_le32(record + ORACLE_SIZE, trace_size(writer->trace, request));
	put_le64(record + ORACLE_NEXT, next ? next : -1LL);
	buffer_append(&writer->chunk, record, sizeof(record));
}

static int begin_rows(struct writer *writer)
{
	buffer_puts(&writer->chunk, "time,key,size\n");
	return 0;
}

static void put_row(struct writer *writer, size_t request)
{
	const struct trace *trace = writer->trace;

	buffer_printf(&writer->chunk, "%u,%llu,%lld\n", time_of(trace, request),
		      key_of(trace, request), trace_size(trace, request));
}

static int begin_keys(struct writer *writer)
{
	if (writer->trace->sizes)
		log_warning("%s: a .txt file keeps no sizes; a .csv file does",
			    writer->trace->name);
	return 0;
}

static void put_key(struct writer *writer, size_t request)
{
	buffer_printf(&writer->chunk, "%llu\n", key_of(writer->trace, request));
}

/* The last takes any name. */
static const struct output_format formats[] = {
	{ "csv", ".csv", begin_rows, put_row },
	{ "keys", ".txt", begin_keys, put_key },
	{ "oracleGeneral", "", begin_records, put_record },
};

static const struct output_format *format_for(const char *path)
{
	const struct codec *codec = codec_by_name(path);
	size_t length = strlen(path) - (codec ? strlen(codec->suffix) : 0);

	for (const struct output_format *format = formats;; format++) {
		size_t tail = strlen(format->suffix);

		if (tail <= length &&
		    !strncasecmp(path + length - tail, format->suffix, tail))
			return format;
	}
}

const char *trace_saved_format(const char *path)
{
	return format_for(path)->name;
}

static int write_requests(struct writer *writer,
			  const struct output_format *format, struct sink *sink)
{
	size_t count = writer->trace->nr_requests;
	struct buffer *chunk = &writer->chunk;
	int err = format->begin(writer);

	for (size_t i = 0; !err && i < count; i++) {
		format->put(writer, i);
		if (chunk->size < CHUNK_BYTES && i + 1 < count)
			continue;
		err = sink_check_interrupt(sink);
		if (!err)
			err = sink_write(sink, chunk->data, chunk->size);
		chunk->size = 0;
	}
	return err;
}

int trace_save(const struct trace *trace, const char *path)
{
	struct writer writer = { .trace = trace };
	struct sink *sink;
	int err = sink_open(path, codec_by_name(path), &sink);

	if (err)
		return err;
	err = sink_close(sink, write_requests(&writer, format_for(path), sink));
	bulk_free(writer.next);
	buffer_free(&writer.chunk);
	return err;
}
