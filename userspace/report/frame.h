/* SPDX-License-Identifier: MIT */
/* What surrounds every page: one file, with its styles and scripts in it. */
#ifndef WHET_REPORT_FRAME_H
#define WHET_REPORT_FRAME_H

#include "base/buffer.h"

/* All of it is markup. Start from { 0 }. */
struct frame {
	struct buffer title, header;
	struct buffer source; /* that the page was made from */
	struct buffer links, sections;
};

/* Frees @body. An empty one adds nothing. */
void frame_add_section(struct frame *frame, const char *id, const char *title,
		       struct buffer *body);
/* Write the page unless there is an @err, and free @frame. */
int frame_finish(struct frame *frame, const char *path, int err);

#endif
