// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/stream/bytes.h"
#include "base/stream/sink.h"
#include "tasks/tier/recording/format.h"
#include "tasks/tier/recording/recording.h"

struct recording_writer {
	char *path;
	struct sink *sink;
	u32 nr_windows;
	u64 accesses;
	struct buffer runs; /* of the latest window */
};

static int write_block(struct recording_writer *writer, const void *block,
		       size_t size)
{
	int err = sink_write(writer->sink, block, size);
	char checksum[sizeof(u32)];

	put_le32(checksum, block_checksum(block, size));
	return err ?: sink_write(writer->sink, checksum, sizeof(checksum));
}

static int write_header(struct recording_writer *writer,
			enum tier_source source, u64 page_size,
			const char *command)
{
	size_t command_bytes = strnlen(command, MAX_COMMAND_BYTES);
	char start[MAGIC_BYTES + sizeof(u32)] = RECORDING_MAGIC;
	struct stored_header header = {
		.source = htole32(source),
		.page_size = htole32(page_size),
		.command_bytes = htole32(command_bytes),
	};
	int err;

	put_le32(start + MAGIC_BYTES, RECORDING_VERSION);
	err = sink_write(writer->sink, start, sizeof(start));
	if (!err)
		err = write_block(writer, &header, sizeof(header));
	return err ?: write_block(writer, command, command_bytes);
}

static int close_writer(struct recording_writer *writer, int err)
{
	if (writer->sink)
		err = sink_close(writer->sink, err);
	buffer_free(&writer->runs);
	free(writer->path);
	free(writer);
	return err;
}

int recording_create(const char *path, enum tier_source source, u64 page_size,
		     const char *command, struct recording_writer **created)
{
	struct recording_writer *writer;
	int err;

	/* Renaming would get around a file's own protection. */
	if (strcmp(path, "-") != 0 && access(path, W_OK) &&
	    (errno != ENOENT || !*path))
		return fail_input("cannot write %s: %s", path, strerror(errno));
	writer = xcalloc(1, sizeof(*writer));
	writer->path = xstrdup(path);
	err = sink_open(writer->path, codec_by_name(path) ?: &zstd_codec,
			&writer->sink);
	if (!err)
		err = write_header(writer, source, page_size, command);
	if (err)
		close_writer(writer, err);
	else
		*created = writer;
	return err;
}

static void put_runs(struct buffer *block, const struct window *window)
{
	const u64 *numbers = window->numbers;
	u64 end = 0;

	for (size_t first = 0, next; first < window->nr_pages; first = next) {
		struct stored_run run;

		next = first + 1;
		while (next < window->nr_pages &&
		       numbers[next] == numbers[next - 1] + 1)
			next++;
		run.gap = htole64(numbers[first] - end);
		run.length = htole32(next - first);
		buffer_append(block, &run, sizeof(run));
		end = numbers[next - 1] + 1;
	}
}

static void put_counts(struct buffer *block, const u16 *counts, size_t nr_pages)
{
	u8 *bytes = xcalloc(nr_pages, sizeof(*counts));

	for (size_t i = 0; i < nr_pages; i++) {
		bytes[i] = counts[i];
		bytes[nr_pages + i] = counts[i] >> 8;
	}
	buffer_append(block, bytes, nr_pages * sizeof(*counts));
	free(bytes);
}

/* Empties @runs if the window before had the same; else remembers them. */
static bool drop_same_runs(struct recording_writer *writer, struct buffer *runs)
{
	if (runs->size && runs->size == writer->runs.size &&
	    !memcmp(runs->data, writer->runs.data, runs->size)) {
		runs->size = 0;
		return true;
	}
	writer->runs.size = 0;
	buffer_append(&writer->runs, buffer_text(runs), runs->size);
	return false;
}

int recording_append(struct recording_writer *writer,
		     const struct window *window)
{
	u32 flags = window->writes ? STORED_WRITES : 0;
	struct buffer pages = { 0 };
	struct stored_window stored;
	int err;

	if (writer->nr_windows == RECORDING_MAX_WINDOWS ||
	    window->nr_pages > WINDOW_MAX_PAGES)
		return fail_input(
			"%s: a recording holds at most %u windows of %u pages; record for less time, or with a larger --page-size",
			writer->path, RECORDING_MAX_WINDOWS, WINDOW_MAX_PAGES);
	put_runs(&pages, window);
	if (drop_same_runs(writer, &pages))
		flags |= STORED_SAME_PAGES;
	stored = (struct stored_window){
		.index = htole32(writer->nr_windows++),
		.flags = htole32(flags),
		.duration_us = htole32(MAX(window->duration_us, 1)),
		.cpu_us = htole32(window->cpu_us),
		.period = htole32(window->period),
		.nr_pages = htole32(window->nr_pages),
		.nr_runs = htole32(pages.size / sizeof(struct stored_run)),
	};
	put_counts(&pages, window->counts, window->nr_pages);
	if (window->writes)
		put_counts(&pages, window->writes, window->nr_pages);
	writer->accesses += window_accesses(window);
	err = write_block(writer, &stored, sizeof(stored));
	if (!err)
		err = write_block(writer, buffer_text(&pages), pages.size);
	buffer_free(&pages);
	return err;
}

int recording_finish(struct recording_writer *writer)
{
	struct stored_window end = {
		.index = htole32(writer->nr_windows),
		.flags = htole32(STORED_END),
	};

	if (!writer->accesses)
		return close_writer(
			writer,
			fail_rejected(
				"no access was seen, so %s was not written",
				writer->path));
	return close_writer(writer, write_block(writer, &end, sizeof(end)));
}

void recording_abandon(struct recording_writer *writer)
{
	close_writer(writer, ERR_REJECTED);
}

int recording_save(const struct recording *recording, const char *path)
{
	struct recording_writer *writer;
	int err = recording_create(path, recording->source,
				   recording->page_size, recording->command,
				   &writer);

	if (err)
		return err;
	for (size_t i = 0; !err && i < recording->nr_windows; i++)
		err = sink_check_interrupt(writer->sink) ?:
			      recording_append(writer, &recording->windows[i]);
	return err ? close_writer(writer, err) : recording_finish(writer);
}
