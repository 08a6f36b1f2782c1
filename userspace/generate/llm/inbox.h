/* SPDX-License-Identifier: MIT */
/*
 * A folder with a file for each request under way. Its room is claimed before
 * the request is sent and the reply goes there as it arrives, so neither a kill
 * nor a full disk loses what was paid for.
 */
#ifndef WHET_GENERATE_LLM_INBOX_H
#define WHET_GENERATE_LLM_INBOX_H

#include "generate/llm/answer.h"

/* Makes the folder if need be. */
int inbox_reserve(const char *folder, s64 id, s64 max_tokens);
/* Silent: 0 or -errno. */
int inbox_write(const char *folder, const struct answer *answer);
/* ANSWER_UNSENT if the file is missing or blank; ANSWER_LOST if it is torn. */
void inbox_read(const char *folder, s64 id, struct answer *answer);
/* Once the answer is stored elsewhere. */
void inbox_remove(const char *folder, s64 id);

#endif
