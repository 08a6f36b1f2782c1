// SPDX-License-Identifier: MIT
/* The output of valgrind --tool=lackey --trace-mem=yes. */
#include <string.h>

#include "base/text.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/text/cell.h"

struct access {
	char kind;
	u64 address, bytes;
};

static bool read_access(const char *text, struct access *access)
{
	text += strspn(text, " \t");
	access->kind = *text;
	if (!*text || !strchr("ILSM", *text) || !strspn(text + 1, " \t"))
		return false;
	text += 1 + strspn(text + 1, " \t");
	text = scan_digits(text + 2 * cell_has_hex_prefix(text), 16,
			   &access->address);
	if (!text || *text != ',')
		return false;
	text = scan_digits(text + 1, 10, &access->bytes);
	return text && !text[strspn(text, " \t")];
}

/* Valgrind's own messages, and the lines of --trace-superblocks. */
static bool is_commentary(const char *text)
{
	return has_prefix(text, "==") || has_prefix(text, "--") ||
	       has_prefix(text, "SB ");
}

static bool detect(const struct source *source)
{
	const struct sample *sample = &source->sample;
	size_t nr_accesses = 0, nr_others = 0;
	struct access access;

	for (size_t i = 0; i < sample->nr_lines; i++) {
		if (read_access(sample->lines[i], &access))
			nr_accesses++;
		else if (!is_commentary(sample->lines[i]))
			nr_others++;
	}
	return nr_accesses > nr_others ||
	       (has_prefix(sample->lines[0], "==") &&
		strstr(sample->lines[0], "== Lackey"));
}

static int take_row(struct source *source, const struct row *row, void *context)
{
	bool *has_begun = context;
	struct access access;
	int err;

	if (is_commentary(row->cells[0]))
		return 0;
	if (!read_access(row->cells[0], &access)) {
		if (!*has_begun && row->line < SAMPLE_LINES)
			return 0;
		return fail_row(
			source, row,
			"\"%.40s\" is not an access such as \"L 0401ab70,8\"; remove it, and keep a program's output apart with valgrind's --log-file",
			row->cells[0]);
	}
	*has_begun = true;
	err = source_add_pages(source, row->line, access.address, access.bytes);
	/* To modify is to load and then store. */
	if (!err && access.kind == 'M')
		err = source_add_pages(source, row->line, access.address,
				       access.bytes);
	return err;
}

static int read_lackey(struct source *source)
{
	bool has_begun = false;

	/* Lines are no rows of a table here, so the layout is set aside. */
	source->layout = (struct layout){ .delimiter = DELIMITER_NONE,
					  .rows = source->sample.rows };
	return source_read_rows(source, &has_begun, take_row);
}

const struct trace_format lackey_format = {
	.name = "lackey",
	.aliases = "valgrind",
	.detect = detect,
	.read = read_lackey,
};
