/* SPDX-License-Identifier: MIT */
/* Makes what a server sends safe to store and to show. Free the results. */
#ifndef WHET_GENERATE_LLM_SCRUB_H
#define WHET_GENERATE_LLM_SCRUB_H

#include <cJSON.h>

#include "base/buffer.h"

#define MAX_REASON_BYTES 500

/* Valid UTF-8 with LF line ends. */
char *scrub_text(const char *text);
/* Also without keys. */
char *scrub_reply(const char *text);
/* Also one short line, without control characters. */
char *scrub_reason(const char *text);
/* Shorten valid UTF-8 in place, between two characters. */
void scrub_cut(char *text, size_t max_bytes);
/* Parse @body though its strings hold NUL or half a surrogate pair; or NULL. */
cJSON *scrub_json(const struct buffer *body);

#endif
