// SPDX-License-Identifier: MIT
/* Tells code from prose, line by line, where nothing marks it. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/text.h"
#include "generate/llm/reply/blocks.h"

#define OPENING_WORDS                                                         \
	"static inline const struct enum typedef unsigned signed long short " \
	"int double float void bool s32 u32 s64 u64 int64_t uint64_t return " \
	"if else for while switch"
#define DIRECTIVES \
	"include define undef if ifdef ifndef else endif pragma embed"

struct scan {
	int depth; /* of braces and parentheses */
	bool in_comment;
	bool in_statement;
};

static bool starts_with_one_of(const char *text, const char *list)
{
	char *name = xasprintf("%.*s", (int)identifier_length(text), text);
	bool found = *name && name_is_listed(list, name);

	free(name);
	return found;
}

/* C never has three names in a row, keywords aside. */
static bool reads_as_prose(const char *line)
{
	int names = 0;

	if (strchr(line, '`'))
		return true;
	while (*line && names < 3) {
		size_t length = identifier_length(line);

		if (length)
			names += !starts_with_one_of(line, OPENING_WORDS);
		else if (*line != ' ')
			names = 0;
		line += MAX(length, 1);
	}
	return names == 3;
}

/* @line has neither comments nor blanks at its ends. */
static bool reads_as_code(const struct scan *scan, const char *line)
{
	char last = line[strlen(line) - 1];

	if (*line == '#')
		return starts_with_one_of(line + 1, DIRECTIVES);
	if (scan->depth > 0)
		return true;
	if (reads_as_prose(line) || last == '.' || has_prefix(line, "- "))
		return false;
	return scan->in_statement || strchr(";{}", last) ||
	       starts_with_one_of(line, OPENING_WORDS);
}

static char *without_comments(struct scan *scan, const char *c, const char *end)
{
	struct buffer line = { 0 };

	for (; c < end && (scan->in_comment || !has_prefix(c, "//")); c++) {
		if (has_prefix(c, scan->in_comment ? "*/" : "/*")) {
			scan->in_comment = !scan->in_comment;
			c++;
		} else if (!scan->in_comment &&
			   (line.size || !isspace((unsigned char)*c))) {
			buffer_append(&line, c, 1);
		}
	}
	while (line.size && isspace((unsigned char)line.data[line.size - 1]))
		line.data[--line.size] = '\0';
	return buffer_take(&line);
}

/* Whether the line from @start to @end carries on the code, or may begin it. */
static bool take_line(struct scan *scan, const char *start, const char *end)
{
	char *line = without_comments(scan, start + line_number_length(start),
				      end);
	bool is_code = !*line || reads_as_code(scan, line);

	if (!is_code)
		*scan = (struct scan){ 0 };
	for (const char *c = line; is_code && *c; c++) {
		scan->depth += !!strchr("({", *c) - !!strchr(")}", *c);
		scan->in_statement = *line != '#' && !strchr(";}", *c);
	}
	free(line);
	return is_code;
}

/* As in "Here it is: return 1;". */
static const char *after_introduction(const char *line, const char *end)
{
	const char *colon = memmem(line, end - line, ": ", 2);

	if (colon && colon < line + strcspn(line, "?(;/\n") &&
	    memchr(colon, ';', end - colon) &&
	    starts_with_one_of(colon + 2, OPENING_WORDS))
		return colon + 2;
	return line;
}

void find_bare_code(const char *text, struct blocks *blocks)
{
	const char *start = text, *line, *end;
	struct scan scan = { 0 };

	for (line = text; *line; line = end + !!*end) {
		const char *rest = line;

		end = strchrnul(line, '\n');
		if (scan.depth <= 0 && !scan.in_comment && !scan.in_statement)
			rest = after_introduction(line, end);
		if (rest != line) {
			blocks_add(blocks, start, line - start);
			start = line = rest;
		}
		if (!take_line(&scan, line, end)) {
			blocks_add(blocks, start, line - start);
			start = end;
		}
	}
	blocks_add(blocks, start, line - start);
}
