/* SPDX-License-Identifier: MIT */
/* Markup comes only from formats, which are constants. All else stays text. */
#ifndef WHET_REPORT_HTML_H
#define WHET_REPORT_HTML_H

#include "base/buffer.h"

/*
 * As buffer_printf(), for %s, %d, %lld, %f and %g, but a %s is escaped: it is
 * safe between tags, and in a quoted attribute. NaN is shown as a dash.
 */
void html(struct buffer *out, const char *format, ...) __printf(2, 3);

/* A paragraph for each of the @lines, which are then emptied. */
void html_paragraphs(struct buffer *out, struct buffer *lines);
/* Open a table. '|' parts the @headings; a '#' before one aligns it right. */
void html_table(struct buffer *out, const char *headings);
void html_table_end(struct buffer *out);
/* A whole number, its digits in groups; and a cell that holds one. */
void html_number(struct buffer *out, s64 count);
void html_count(struct buffer *out, s64 count);

void html_code(struct buffer *out, const char *source);
void html_diff(struct buffer *out, const char *hunks);

#endif
