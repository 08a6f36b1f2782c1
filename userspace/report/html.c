// SPDX-License-Identifier: MIT
#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report/html.h"

struct conversion {
	char format[8]; /* takes the precision as an argument */
	char type;
	bool is_long;
	int precision; /* negative if there is none */
};

static void escape(struct buffer *out, const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (strchr("<>&\"'", text[i]))
			buffer_printf(out, "&#%d;", text[i]);
		else
			buffer_append(out, &text[i], 1);
	}
}

/* @text is just past a '%'. Returns what follows the conversion. */
static const char *parse(const char *text, va_list *args, struct conversion *c)
{
	const char *sign = *text == '+' ? "+" : "";
	char *end;

	text += strlen(sign);
	c->precision = -1;
	if (text[0] == '.' && text[1] == '*') {
		c->precision = va_arg(*args, int);
		text += 2;
	} else if (text[0] == '.') {
		c->precision = (int)strtol(text + 1, &end, 10);
		text = end;
	}
	c->is_long = *text == 'l';
	text += strspn(text, "l");
	c->type = *text;
	snprintf(c->format, sizeof(c->format), "%%%s.*%c", sign, c->type);
	return text + 1;
}

static void convert(struct buffer *out, const struct conversion *c,
		    va_list *args)
{
	const char *text;
	double real;

	switch (c->type) {
	case '%':
		buffer_puts(out, "%");
		break;
	case 's':
		text = va_arg(*args, const char *);
		escape(out, text,
		       c->precision < 0 ? strlen(text) :
					  strnlen(text, c->precision));
		break;
	case 'd':
		buffer_printf(out, "%lld",
			      c->is_long ? va_arg(*args, s64) :
					   va_arg(*args, int));
		break;
	default:
		assert(c->type == 'f' || c->type == 'g');
		real = va_arg(*args, double);
		if (isnan(real))
			buffer_puts(out, "&ndash;");
		else
			buffer_printf(out, c->format, c->precision, real);
	}
}

void html(struct buffer *out, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	while (*format) {
		size_t plain = strcspn(format, "%");
		struct conversion conversion;

		buffer_append(out, format, plain);
		format += plain;
		if (!*format)
			break;
		format = parse(format + 1, &args, &conversion);
		convert(out, &conversion, &args);
	}
	va_end(args);
}

/* Step @text past its first item, and give that item's length. */
static int take_item(const char **text, const char *separator)
{
	int length = (int)strcspn(*text, separator);

	*text += length + !!(*text)[length];
	return length;
}

void html_paragraphs(struct buffer *out, struct buffer *lines)
{
	for (const char *rest = buffer_text(lines); *rest;) {
		const char *line = rest;

		html(out, "<p>%.*s</p>\n", take_item(&rest, "\n"), line);
	}
	buffer_free(lines);
}

void html_table(struct buffer *out, const char *headings)
{
	html(out, "<div class=\"scroll\"><table>\n<thead><tr>");
	while (*headings) {
		bool is_number = *headings == '#';
		const char *heading = headings += is_number;

		html(out, "<th class=\"%s\">%.*s</th>", is_number ? "n" : "t",
		     take_item(&headings, "|"), heading);
	}
	html(out, "</tr></thead>\n<tbody>\n");
}

void html_table_end(struct buffer *out)
{
	html(out, "</tbody></table></div>\n");
}

void html_number(struct buffer *out, s64 count)
{
	if (count < 1000) {
		buffer_printf(out, "%lld", count);
		return;
	}
	html_number(out, count / 1000);
	buffer_printf(out, ",%03lld", count % 1000);
}

void html_count(struct buffer *out, s64 count)
{
	html(out, "<td class=\"n%s\">", count ? "" : " quiet");
	html_number(out, count);
	html(out, "</td>");
}

void html_code(struct buffer *out, const char *source)
{
	html(out, "<pre class=\"source\"><code>%s</code></pre>\n", source);
}

void html_diff(struct buffer *out, const char *hunks)
{
	html(out, "<pre class=\"diff\"><code>");
	while (*hunks) {
		const char *line = hunks;

		html(out, "<span class=\"%s\">%.*s\n</span>",
		     *line == '+' ? "added" :
		     *line == '-' ? "removed" :
		     *line == '@' ? "hunk" :
				    "kept",
		     take_item(&hunks, "\n"), line);
	}
	html(out, "</code></pre>\n");
}
