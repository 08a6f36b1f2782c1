// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/stream/bytes.h"
#include "tasks/tier/recording/format.h"
#include "tasks/tier/recording/recording.h"

#define FIRST_FILL_BYTES (1 << 20)

struct reader {
	struct stream *stream;
	struct recording *recording; /* NULL until the header is read */
	/* Of the window at hand. */
	u64 *numbers;
	u16 *counts, *writes;
};

static int fail_damaged(const struct reader *reader, const char *damage)
{
	const char *name = reader->stream->name;

	if (!reader->recording)
		return fail_input(
			"%s: the recording is damaged in its header: %s; copy or record it again",
			name, damage);
	return fail_input(
		"%s: the recording is damaged at window %zu: %s; copy or record it again",
		name, reader->recording->nr_windows, damage);
}

/* By doubling, so that memory follows what a file holds, not what it claims. */
static int take(struct reader *reader, size_t size, const char **bytes)
{
	struct stream *stream = reader->stream;

	while (stream_at_hand(stream) < size) {
		size_t step = MAX(2 * stream_at_hand(stream), FIRST_FILL_BYTES);
		int err;

		if (stream->is_drained)
			return fail_damaged(reader, "it is cut short");
		err = stream_fill(stream, MIN(size, step));
		if (err)
			return err;
	}
	*bytes = stream->next;
	stream->next += size;
	return 0;
}

/* @block lasts until the next is taken. */
static int take_block(struct reader *reader, size_t size, const char **block)
{
	int err = take(reader, size + sizeof(u32), block);

	if (!err && get_le32(*block + size) != block_checksum(*block, size))
		return fail_damaged(reader, "a checksum is wrong");
	return err;
}

static int copy_block(struct reader *reader, void *copy, size_t size)
{
	const char *block;
	int err = take_block(reader, size, &block);

	if (!err)
		memcpy(copy, block, size);
	return err;
}

int recording_detect(struct stream *stream, bool *is_recording)
{
	int err = stream_fill(stream, MAGIC_BYTES);

	*is_recording = !err && stream_at_hand(stream) >= MAGIC_BYTES &&
			!memcmp(stream->next, RECORDING_MAGIC, MAGIC_BYTES);
	return err;
}

static int read_version(struct reader *reader)
{
	struct stream *stream = reader->stream;
	bool is_recording;
	const char *start;
	u32 version;
	int err = recording_detect(stream, &is_recording);

	if (err)
		return err;
	if (!is_recording)
		return fail_input(
			"%s: %s; make one with \"whet trace record tier\", or from a table with \"whet trace convert\"",
			stream->name,
			stream_at_hand(stream) ?
				"is not a recording of page accesses" :
				"is empty, and not a recording");
	err = take(reader, MAGIC_BYTES + sizeof(version), &start);
	if (err)
		return err;
	version = get_le32(start + MAGIC_BYTES);
	if (version > RECORDING_VERSION)
		return fail_input(
			"%s: the recording has format %u, and this whet reads only format %d; use a newer whet",
			stream->name, version, RECORDING_VERSION);
	return version ? 0 : fail_damaged(reader, "there is no format 0");
}

static int read_header(struct reader *reader)
{
	char command[MAX_COMMAND_BYTES + 1] = "";
	struct stored_header header;
	u32 source, command_bytes;
	int err = copy_block(reader, &header, sizeof(header));

	if (err)
		return err;
	source = le32toh(header.source);
	command_bytes = le32toh(header.command_bytes);
	if (source < SOURCE_HARDWARE || source > SOURCE_SMAPS)
		return fail_damaged(reader, "its source is unknown");
	if (!is_page_size(le32toh(header.page_size)))
		return fail_damaged(reader, "its page size is impossible");
	if (command_bytes > MAX_COMMAND_BYTES)
		return fail_damaged(reader, "its command is too long");
	err = copy_block(reader, command, command_bytes);
	if (err)
		return err;
	/* It is shown on terminals, and on one line. */
	for (size_t i = 0; i < command_bytes; i++)
		if (iscntrl((u8)command[i]))
			command[i] = ' ';
	reader->recording = recording_new(reader->stream->name, source,
					  le32toh(header.page_size), command);
	return 0;
}

/* False unless the runs give exactly @nr_pages, all with 64-bit addresses. */
static bool expand_runs(struct reader *reader, const struct stored_run *runs,
			size_t nr_runs, size_t nr_pages)
{
	u64 limit = ~0ULL / reader->recording->page_size + 1, next = 0;
	size_t filled = 0;

	reader->numbers = xreallocarray(reader->numbers, nr_pages, sizeof(u64));
	for (size_t i = 0; i < nr_runs; i++) {
		u64 gap = le64toh(runs[i].gap),
		    length = le32toh(runs[i].length);

		if (length > nr_pages - filled || gap > limit - next ||
		    length > limit - next - gap)
			return false;
		for (next += gap; length; length--)
			reader->numbers[filled++] = next++;
	}
	return filled == nr_pages;
}

static const u16 *get_counts(u16 **counts, const char *bytes, size_t nr_pages)
{
	const u8 *low = (const u8 *)bytes, *high = low + nr_pages;

	*counts = xreallocarray(*counts, nr_pages, sizeof(u16));
	for (size_t i = 0; i < nr_pages; i++)
		(*counts)[i] = low[i] | high[i] << 8;
	return *counts;
}

static const u64 *numbers_before(const struct recording *recording,
				 size_t nr_pages)
{
	size_t count = recording->nr_windows;

	if (!count || recording->windows[count - 1].nr_pages != nr_pages)
		return NULL;
	return recording->windows[count - 1].numbers;
}

static int read_pages(struct reader *reader, u32 flags, size_t nr_runs,
		      struct window *window)
{
	size_t nr_pages = window->nr_pages,
	       count_bytes = nr_pages * sizeof(u16);
	size_t run_bytes = nr_runs * sizeof(struct stored_run);
	bool has_writes = flags & STORED_WRITES;
	const char *block;
	int err = take_block(reader, run_bytes + count_bytes * (1 + has_writes),
			     &block);

	if (err)
		return err;
	if (flags & STORED_SAME_PAGES)
		window->numbers = numbers_before(reader->recording, nr_pages);
	else if (expand_runs(reader, (const void *)block, nr_runs, nr_pages))
		window->numbers = reader->numbers;
	if (!window->numbers)
		return fail_damaged(reader, "its pages do not add up");
	block += run_bytes;
	window->counts = get_counts(&reader->counts, block, nr_pages);
	if (!has_writes)
		return 0;
	window->writes = get_counts(&reader->writes, block + count_bytes,
				    nr_pages);
	for (size_t i = 0; i < nr_pages; i++)
		if (window->writes[i] > window->counts[i])
			return fail_damaged(
				reader, "a page has more writes than accesses");
	return 0;
}

static int read_window(struct reader *reader,
		       const struct stored_window *stored)
{
	u32 flags = le32toh(stored->flags), nr_runs = le32toh(stored->nr_runs);
	struct window window = {
		.duration_us = le32toh(stored->duration_us),
		.cpu_us = le32toh(stored->cpu_us),
		.period = le32toh(stored->period),
		.nr_pages = le32toh(stored->nr_pages),
	};

	if (flags & ~(STORED_SAME_PAGES | STORED_WRITES))
		return fail_damaged(reader, "it has an unknown flag");
	if (!window.duration_us)
		return fail_damaged(reader, "it lasts no time");
	if (window.nr_pages > WINDOW_MAX_PAGES ||
	    nr_runs > (flags & STORED_SAME_PAGES ? 0 : window.nr_pages))
		return fail_damaged(reader, "it has too many pages");
	return read_pages(reader, flags, nr_runs, &window) ?:
		       recording_add(reader->recording, &window);
}

static int read_end(struct reader *reader)
{
	/* This also reaches the checksum of the compression. */
	int err = stream_fill(reader->stream, 1);

	if (err)
		return err;
	if (stream_at_hand(reader->stream))
		return fail_input(
			"%s: more data follows the end of the recording; give each recording as a file of its own",
			reader->stream->name);
	if (!reader->recording->accesses)
		return fail_input(
			"%s: the recording has no %s; record a program that uses memory for some seconds",
			reader->stream->name,
			reader->recording->nr_windows ? "access" : "window");
	return 0;
}

static int read_windows(struct reader *reader)
{
	struct stored_window stored;
	int err;

	do {
		err = copy_block(reader, &stored, sizeof(stored));
		if (err)
			return err;
		if (le32toh(stored.index) != reader->recording->nr_windows)
			return fail_damaged(reader, "it is missing");
		if (le32toh(stored.flags) == STORED_END)
			return read_end(reader);
		err = read_window(reader, &stored);
	} while (!err);
	return err;
}

int recording_read(struct stream *stream, struct recording **recording)
{
	struct reader reader = { .stream = stream };
	int err = read_version(&reader);

	if (!err)
		err = read_header(&reader);
	if (!err)
		err = read_windows(&reader);
	if (err)
		recording_free(reader.recording);
	*recording = err ? NULL : reader.recording;
	free(reader.numbers);
	free(reader.counts);
	free(reader.writes);
	return err;
}

int recording_load(const char *path, struct recording **recording)
{
	struct stream *stream;
	int err = stream_open(path, &stream);

	*recording = NULL;
	if (!err)
		err = recording_read(stream, recording);
	stream_close(stream);
	return err;
}
