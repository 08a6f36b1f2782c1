// SPDX-License-Identifier: MIT
/* Undoes typesetting: entities, typographic signs, line numbers and diffs. */
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"
#include "generate/llm/reply/blocks.h"

#define DIGITS "0123456789"

static const char *const spellings[][2] = {
	{ "&lt;", "<" },    { "&gt;", ">" },	{ "&amp;", "&" },
	{ "&quot;", "\"" }, { "&nbsp;", " " },	{ "&#39;", "'" },
	{ "&#60;", "<" },   { "&#62;", ">" },	{ "&#38;", "&" },
	{ "<br>", "\n" },   { "\\_", "_" },	{ "\\*", "*" },
	{ "\u00a0", " " },  { "\u2002", " " },	{ "\u2003", " " },
	{ "\u2009", " " },  { "\u202f", " " },	{ "\u3000", " " },
	{ "\u200b", "" },   { "\ufeff", "" },	{ "\u2018", "'" },
	{ "\u2019", "'" },  { "\u201c", "\"" }, { "\u201d", "\"" },
	{ "\u2010", "-" },  { "\u2011", "-" },	{ "\u2013", "-" },
	{ "\u2014", "-" },  { "\u2212", "-" },	{ "\u00d7", "*" },
	{ "\u00f7", "/" },  { "\u2264", "<=" }, { "\u2265", ">=" },
	{ "\u2260", "!=" }, { "\u2192", "->" }, { "\uff1b", ";" },
};

/* Gives the bytes of @text that it used. */
static size_t respell(struct buffer *out, const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
		if (*text == *spellings[i][0] &&
		    has_prefix(text, spellings[i][0])) {
			buffer_puts(out, spellings[i][1]);
			return strlen(spellings[i][0]);
		}
	}
	buffer_append(out, text, 1);
	return 1;
}

size_t line_number_length(const char *line)
{
	const char *digits = line + strspn(line, " \t");
	const char *end = digits + strspn(digits, DIGITS);

	if (end == digits)
		return 0;
	if (has_prefix(end, " |"))
		end++;
	if (*end && strchr(":.|", *end))
		return end + 1 - line;
	return strchr(" \t\n", *end) ? end - line : 0;
}

/* A table's rows begin with numbers too, but do not count the lines. */
static bool is_numbered(const char *text)
{
	int lines = 0, in_step = 0;
	unsigned long last = 0;

	for (const char *line = text; *line; line = line_after(line)) {
		unsigned long number = line_number_length(line) ?
					       strtoul(line, NULL, 10) :
					       0;

		lines += *line != '\n';
		in_step += number && number == last + 1;
		last = number ? number : last;
	}
	return 2 * in_step > lines;
}

static bool is_diff(const char *text)
{
	bool adds = false;

	for (const char *line = text; *line; line = line_after(line)) {
		if (!strchr("+-@ \n", *line))
			return false;
		adds |= *line == '+';
	}
	return adds;
}

char *plain_text(const char *text)
{
	bool numbered = is_numbered(text), diff = is_diff(text);
	struct buffer out = { 0 };

	for (const char *c = text, *end; *c; c = end) {
		end = line_after(c);
		if (diff && (strchr("-@", *c) || has_prefix(c, "+++")))
			continue;
		if (numbered)
			c += line_number_length(c);
		else if (diff && *c != '\n')
			c++;
		while (c < end)
			c += respell(&out, c);
	}
	return buffer_take(&out);
}
