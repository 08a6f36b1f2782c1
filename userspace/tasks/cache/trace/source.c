// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "tasks/cache/trace/source.h"
#include "tasks/cache/trace/text/cell.h"

/* Records have a NUL or a -1 this soon; a later NUL is damage to a text. */
#define BINARY_PROBE_BYTES 64
#define MINUS_ONE "\xff\xff\xff\xff\xff\xff\xff\xff"

static bool starts_binary(const struct stream *stream)
{
	size_t size = MIN(stream_at_hand(stream), BINARY_PROBE_BYTES);

	for (size_t i = 0; i < size; i++) {
		u8 byte = stream->next[i];

		if (byte < ' ' && (!byte || !strchr("\t\n\r\f\x1a\x1b", byte)))
			return true;
	}
	return memmem(stream->next, size, MINUS_ONE, strlen(MINUS_ONE));
}

static bool starts_markup(const char *text)
{
	text += strspn(text, "\xef\xbb\xbf \t\r\n");
	if (*text == '[')
		text += 1 + strspn(text + 1, " \t\r\n");
	if (*text == '{')
		return text[1 + strspn(text + 1, " \t\r\n")] == '"';
	return *text == '<' &&
	       (strchr("?!", text[1]) || !strncasecmp(text, "<html", 5));
}

int source_open(struct stream *stream, const struct options *options,
		struct source **opened)
{
	struct source *source = *opened = xcalloc(1, sizeof(*source));
	int err = read_settings_from(options, &source->settings);

	source->name = stream->name;
	source->stream = stream;
	if (!err)
		err = stream_fill(stream, SAMPLE_BYTES);
	if (err)
		return err;
	source->is_binary = starts_binary(stream);
	source->is_markup = !source->is_binary && !source->settings.format &&
			    starts_markup(stream->next);
	if (source->is_binary || source->is_markup)
		return 0;
	err = sample_take(stream, source->settings.header == HEADER_NO,
			  &source->sample);
	if (!err)
		layout_find(&source->sample, &source->settings,
			    &source->layout);
	return err;
}

void source_close(struct source *source)
{
	sample_free(&source->sample);
	free(source);
}

static bool has_enough(const struct source *source)
{
	return source->enough &&
	       source->builder->trace->nr_requests >= source->enough;
}

int source_read_rows(struct source *source, void *context,
		     int (*take)(struct source *source, const struct row *row,
				 void *context))
{
	const struct layout *layout = &source->layout;
	struct lines lines = { .stream = source->stream };
	struct row row;

	while (!source->builder->err && !has_enough(source)) {
		char *text;
		int err = lines_next(&lines, &text);

		if (err || !text)
			return err;
		if (lines.number < layout->rows->line ||
		    is_comment(text, false))
			continue;
		row_split(&row, text, layout->delimiter);
		row.line = lines.number;
		if (row.has_open_quote)
			return fail_row(
				source, &row,
				"a quote is not closed; complete the line, and keep each cell on one");
		if (row_is_empty(&row, layout->delimiter))
			continue;
		err = take(source, &row, context);
		if (err)
			return err;
	}
	return source->builder->err;
}

static int check_records(const struct source *source, size_t record_bytes,
			 u64 total_bytes)
{
	if (total_bytes / record_bytes > TRACE_MAX_REQUESTS)
		return builder_fail_too_long(source->builder);
	if (total_bytes % record_bytes)
		return fail_input(
			"%s: truncated: record %llu has %llu of its %zu bytes; copy the file again, or cut it to %llu bytes",
			source->name, total_bytes / record_bytes + 1,
			total_bytes % record_bytes, record_bytes,
			total_bytes - total_bytes % record_bytes);
	return 0;
}

int source_read_records(struct source *source, size_t record_bytes,
			int (*take)(struct source *source, const char *records,
				    size_t count, size_t first))
{
	struct stream *stream = source->stream;
	int err = check_records(source, record_bytes,
				stream_known_bytes(stream));
	size_t nr_read = 0;

	while (!err && !source->builder->err && !has_enough(source)) {
		size_t count = stream_at_hand(stream) / record_bytes;

		if (!count && stream->is_drained)
			return check_records(source, record_bytes,
					     nr_read * record_bytes +
						     stream_at_hand(stream));
		err = take(source, stream->next, count, nr_read + 1);
		stream->next += count * record_bytes;
		nr_read += count;
		if (!err)
			err = stream_fill(stream, record_bytes);
	}
	return err;
}

int source_add_pages(struct source *source, size_t line, u64 address, u64 bytes)
{
	u64 page_bytes = source->settings.page_bytes;
	u64 first, nr_more;

	if (!page_bytes)
		page_bytes = DEFAULT_PAGE_BYTES;
	first = address / page_bytes;
	nr_more = bytes ? (address % page_bytes + bytes - 1) / page_bytes : 0;
	if (bytes > TRACE_MAX_OBJECT_BYTES || nr_more >= MAX_SPAN)
		return fail_line(
			source->name, line,
			"%llu bytes span more than %d pages; check the size, or give a larger --page-size",
			bytes, MAX_SPAN);
	for (u64 i = 0; i <= nr_more; i++)
		builder_add(source->builder, first + i, 1);
	return 0;
}

unsigned int source_address_base(const struct source *source, size_t column)
{
	const struct layout *layout = &source->layout;

	if (source->settings.address_base != DETECTED)
		return source->settings.address_base;
	for (size_t i = 0; i < layout->nr_rows; i++) {
		const char *cell = row_cell(&layout->rows[i], column);
		u64 value;

		/* Nobody pads decimal addresses with zeros. */
		if (!cell_has_hex_prefix(cell) &&
		    cell_integer(cell, 16, &value) &&
		    (strpbrk(cell, "abcdefABCDEF") ||
		     (*cell == '0' && cell[1])))
			return 16;
	}
	return 10;
}

int source_read_address(const struct source *source, const struct row *row,
			size_t column, unsigned int base, u64 *address)
{
	const char *cell = row_cell(row, column);

	if (cell_integer(cell, base, address))
		return 0;
	if (cell_integer(cell, 16, address))
		return fail_row(
			source, row,
			"the address %s is hexadecimal, and the others were read as decimal; give --address-base 16",
			cell);
	return fail_row(
		source, row,
		"\"%.40s\" is not an address of up to 64 bits, such as 0x7ffd10; correct or remove the line",
		cell);
}
