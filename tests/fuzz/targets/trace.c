// SPDX-License-Identifier: MIT
/* Cache traces of every format, packed or not. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "base/stream/bytes.h"
#include "tasks/cache/trace/load.h"
#include "tasks/cache/trace/save.h"
#include "tests/fuzz/fuzz.h"

/* A few bytes can stand for any number of requests. */
#define ENOUGH_REQUESTS 1000
#define KEEP_ALL (KEEP_SIZES | KEEP_TEXTS | KEEP_TIMES)

static void check_requests(const struct trace *trace)
{
	size_t nr_seen = 0;
	s64 footprint = 0;

	require(trace->nr_requests);
	for (size_t i = 0; i < trace->nr_requests; i++) {
		s64 size = trace_size(trace, i);

		require(size >= 1 && size <= TRACE_MAX_OBJECT_BYTES);
		require(trace->objects[i] <= nr_seen);
		if (trace->objects[i] == nr_seen) {
			footprint += size;
			nr_seen++;
		}
	}
	require(nr_seen == trace->nr_objects);
	require(footprint == trace->footprint);
}

/* Packing is slow, so most copies are plain. */
static const char *name_for_copy(const struct trace *trace)
{
	static const char *const packed[] = { "copy.csv.gz", "copy.zst",
					      "copy.csv.xz" };
	u64 choice = hash_combine(trace->keys[0], trace->nr_requests) % 256;

	if (choice < ARRAY_SIZE(packed))
		return packed[choice];
	return choice % 2 ? "copy.csv" : "copy";
}

/* oracleGeneral has no magic, so its first time can pass for a packer's. */
static bool starts_like_packed(const struct trace *trace)
{
	char head[sizeof(u32)];
	const struct codec *codec;

	put_le32(head, trace->times[0]);
	codec = codec_by_content(head, sizeof(head));
	return codec && codec != &utf16_codec;
}

static void check_copy(const struct trace *trace)
{
	const char *path = scratch_path(name_for_copy(trace));
	struct trace *copy;

	if (!accepted(trace_save(trace, path))) {
		/* Which oracleGeneral cannot hold. */
		require(trace->sizes && !strstr(path, "copy.csv"));
		return;
	}
	require(!trace_load(path, &(struct options){ 0 }, KEEP_ALL, &copy));
	require(trace_equals(trace, copy));
	require(!memcmp(trace->times, copy->times,
			trace->nr_requests * sizeof(*trace->times)));
	trace_free(copy);
}

void fuzz_trace(struct input input)
{
	static const struct option_spec specs[] = { TRACE_OPTIONS, { 0 } };
	struct trace *trace = NULL;
	struct options options;

	if (accepted(take_options(&input, specs, &options)) &&
	    accepted(trace_load_prefix(scratch_file("trace", input), &options,
				       KEEP_ALL, ENOUGH_REQUESTS, &trace))) {
		check_requests(trace);
		free(trace_key_text(trace, trace->nr_objects - 1));
		if (trace->nr_requests < ENOUGH_REQUESTS &&
		    !starts_like_packed(trace))
			check_copy(trace);
	}
	trace_free(trace);
	options_free(&options);
}
