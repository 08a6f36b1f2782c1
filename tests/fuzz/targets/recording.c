// SPDX-License-Identifier: MIT
/* Recordings of page accesses: whet's own format, and tables. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "base/stream/bytes.h"
#include "tasks/tier/recording/format.h"
#include "tasks/tier/recording/table.h"
#include "tests/fuzz/fuzz.h"

#define MOST_WINDOWS_COPIED 100

struct sealer {
	char *next, *end;
};

/* Correct the checksum of the next block. NULL if that is not whole. */
static const char *seal_block(struct sealer *sealer, u64 size)
{
	char *block = sealer->next;

	if (size + sizeof(u32) > (u64)(sealer->end - block))
		return NULL;
	put_le32(block + size, block_checksum(block, size));
	sealer->next += size + sizeof(u32);
	return block;
}

#define stored(type, block, member) \
	((u64)get_le32((block) + offsetof(struct stored_##type, member)))

static u64 bytes_of_pages(const char *window)
{
	u64 arrays = stored(window, window, flags) & STORED_WRITES ? 2 : 1;

	return stored(window, window, nr_runs) * sizeof(struct stored_run) +
	       stored(window, window, nr_pages) * sizeof(u16) * arrays;
}

/* Without this, hardly any mutation would get past a checksum. */
static void seal(char *data, size_t size)
{
	struct sealer sealer = { data + MIN(size, MAGIC_BYTES + sizeof(u32)),
				 data + size };
	const char *block = seal_block(&sealer, sizeof(struct stored_header));

	if (!block ||
	    !seal_block(&sealer, stored(header, block, command_bytes)))
		return;
	do
		block = seal_block(&sealer, sizeof(struct stored_window));
	while (block && seal_block(&sealer, bytes_of_pages(block)));
}

static void check_window(const struct window *window, u64 page_size)
{
	require(window->duration_us);
	for (size_t i = 0; i < window->nr_pages; i++) {
		require(!i || window->numbers[i] > window->numbers[i - 1]);
		require(window->numbers[i] <= ~0ULL / page_size);
		require(!window->writes ||
			window->writes[i] <= window->counts[i]);
	}
}

static bool same_counts(const u16 *a, const u16 *b, size_t count)
{
	return a && b ? !memcmp(a, b, count * sizeof(*a)) : a == b;
}

static bool same_window(const struct window *a, const struct window *b)
{
	return a->duration_us == b->duration_us && a->cpu_us == b->cpu_us &&
	       a->period == b->period && a->nr_pages == b->nr_pages &&
	       !memcmp(a->numbers, b->numbers, a->nr_pages * sizeof(u64)) &&
	       same_counts(a->counts, b->counts, a->nr_pages) &&
	       same_counts(a->writes, b->writes, a->nr_pages);
}

static int load(const char *path, const struct options *options,
		struct recording **recording)
{
	struct stream *stream;
	bool is_recording, is_table;
	int err = stream_open(path, &stream)			  ?:
			  recording_detect(stream, &is_recording) ?:
			  recording_detect_table(stream, &is_table);

	if (!err && is_recording)
		err = recording_read(stream, recording);
	else if (!err)
		err = recording_read_table(stream, options, recording);
	stream_close(stream);
	return err;
}

/* gzip, since zstd takes far longer to set up than to pack so little. */
static void check_copy(const struct recording *recording)
{
	const char *path = scratch_path("copy.pages.gz");
	struct recording *copy;

	require(!recording_save(recording, path));
	require(!recording_load(path, &copy));
	require(copy->source == recording->source);
	require(copy->page_size == recording->page_size);
	require(copy->nr_windows == recording->nr_windows);
	for (size_t i = 0; i < copy->nr_windows; i++)
		require(same_window(&copy->windows[i], &recording->windows[i]));
	recording_free(copy);
}

/* A table has no row for a window without pages. */
static void check_table(const struct recording *recording)
{
	const char *path = scratch_path("copy.csv");
	struct recording *copy;

	require(!recording_save_table(recording, path));
	require(!load(path, &(struct options){ 0 }, &copy));
	require(copy->accesses == recording->accesses);
	require(copy->most_pages == recording->most_pages);
	recording_free(copy);
}

static void read_file(struct input input, const struct options *options)
{
	struct recording *recording = NULL;

	if (!accepted(load(scratch_file("pages", input), options, &recording)))
		return;
	require(recording && recording->accesses &&
		is_page_size(recording->page_size));
	for (size_t i = 0; i < recording->nr_windows; i++)
		check_window(&recording->windows[i], recording->page_size);
	if (recording->nr_windows <= MOST_WINDOWS_COPIED) {
		check_copy(recording);
		check_table(recording);
	}
	recording_free(recording);
}

static void read_sealed(struct input input, const struct options *options)
{
	char *sealed = xmemdup(input.data, input.size + 1);

	seal(sealed, input.size);
	if (memcmp(sealed, input.data, input.size) != 0)
		read_file((struct input){ sealed, input.size }, options);
	free(sealed);
}

void fuzz_recording(struct input input)
{
	static const struct option_spec specs[] = {
		TABLE_OPTIONS, { "page-size", "SIZE", "", 0, false }, { 0 }
	};
	struct options options;

	if (accepted(take_options(&input, specs, &options))) {
		read_file(input, &options);
		if (has_prefix(input.data, RECORDING_MAGIC))
			read_sealed(input, &options);
	}
	options_free(&options);
}
