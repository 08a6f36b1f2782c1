// SPDX-License-Identifier: MIT
/* VMware's vscsiStats. A command is one object, named by its first block. */
#include "base/stream/bytes.h"
#include "tasks/cache/trace/format/format.h"

#define PROBE_RECORDS 8
#define KEY_AT 16
#define TIME_AT 24

struct version {
	char number;
	size_t bytes, number_at, size_at;
	int (*take)(struct source *source, const char *records, size_t count,
		    size_t first);
};

static const struct version first_version, second_version;

static int take(const struct version *version, struct source *source,
		const char *record, size_t count, size_t first)
{
	for (size_t i = 0; i < count; i++, record += version->bytes) {
		if (record[version->number_at] != version->number)
			return fail_input(
				"%s: record %zu is not of vscsi version %d; check the format, or copy the file again",
				source->name, first + i, version->number);
		source->builder->time = get_le64(record + TIME_AT) /
					USEC_PER_SEC;
		builder_add(source->builder, get_le64(record + KEY_AT),
			    get_le32(record + version->size_at));
	}
	return 0;
}

static int take_first(struct source *source, const char *records, size_t count,
		      size_t first)
{
	return take(&first_version, source, records, count, first);
}

static int take_second(struct source *source, const char *records, size_t count,
		       size_t first)
{
	return take(&second_version, source, records, count, first);
}

static const struct version first_version = { 1, 32, 15, 4, take_first };
static const struct version second_version = { 2, 40, 3, 8, take_second };

static bool has_version(const struct stream *stream,
			const struct version *version)
{
	size_t count = stream_at_hand(stream) / version->bytes;

	/* So few marks can be chance, unless the length fits too. */
	if (count < 3 && stream_at_hand(stream) % version->bytes)
		return false;
	for (size_t i = 0; i < MIN(count, PROBE_RECORDS); i++)
		if (stream->next[i * version->bytes + version->number_at] !=
		    version->number)
			return false;
	return true;
}

static bool detect(const struct source *source)
{
	return has_version(source->stream, &second_version) ||
	       has_version(source->stream, &first_version);
}

static int read_vscsi(struct source *source)
{
	const struct version *version =
		has_version(source->stream, &second_version) ? &second_version :
							       &first_version;

	return source_read_records(source, version->bytes, version->take);
}

const struct trace_format vscsi_format = {
	.name = "vscsi",
	.is_binary = true,
	.counts_blocks = true,
	.detect = detect,
	.read = read_vscsi,
};
