// SPDX-License-Identifier: MIT
#include "base/stream/bytes.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/format/oracle.h"

#define PROBE_RECORDS 1024
#define DAMAGED_ONE_IN 16
/* Beyond the longest published trace, of which this may be a part. */
#define MAX_POSITION (1LL << 38)

static inline bool is_never(s64 next)
{
	return next == -1 || next == S64_MAX;
}

/* The field is not used, but is all that tells records from other bytes. */
static inline bool is_position(s64 next)
{
	return (u64)next + 2 < MAX_POSITION || next == S64_MAX;
}

static bool detect(const struct source *source)
{
	size_t count = stream_at_hand(source->stream) / ORACLE_BYTES;
	size_t nr_sound = 0;
	bool has_sizes = false;

	/* Too short to tell, and reported as truncated. */
	if (!count)
		return true;
	count = MIN(count, PROBE_RECORDS);
	for (size_t i = 0; i < count; i++) {
		const char *record = source->stream->next + i * ORACLE_BYTES;
		s64 next = get_le64(record + ORACLE_NEXT);

		nr_sound += is_position(next);
		has_sizes |= get_le32(record + ORACLE_SIZE) || is_never(next);
	}
	return has_sizes && count - nr_sound <= count / DAMAGED_ONE_IN;
}

static int take_records(struct source *source, const char *record, size_t count,
			size_t first)
{
	struct builder *builder = source->builder;
	bool has_pages = source->settings.page_bytes;

	for (size_t i = 0; i < count; i++, record += ORACLE_BYTES) {
		u64 key = get_le64(record + ORACLE_KEY);
		u32 size = get_le32(record + ORACLE_SIZE);

		if (!is_position(get_le64(record + ORACLE_NEXT)))
			return fail_input(
				"%s: record %zu is not oracleGeneral: its next access is no position; check the format, or copy the file again",
				source->name, first + i);
		builder->time = get_le32(record + ORACLE_TIME);
		if (!has_pages)
			builder_add(builder, key, size);
		else if (source_add_pages(source, first + i, key, size))
			return ERR_INPUT;
	}
	return 0;
}

static int read_oracle(struct source *source)
{
	return source_read_records(source, ORACLE_BYTES, take_records);
}

const struct trace_format oracle_format = {
	.name = "oracleGeneral",
	.aliases = "oracle oracleGeneralBin",
	.is_binary = true,
	.detect = detect,
	.read = read_oracle,
};
