/* SPDX-License-Identifier: MIT */
/* The lines in which two texts differ. */
#ifndef WHET_REPORT_DIFF_H
#define WHET_REPORT_DIFF_H

#include "base/buffer.h"

/*
 * Append the hunks of a unified diff, with @context lines around each change;
 * nothing if the lines are the same.
 */
void diff_lines(const char *before, const char *after, size_t context,
		struct buffer *hunks);

#endif
