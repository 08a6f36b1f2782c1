// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/alloc.h"
#include "generate/llm/answer.h"

#define RECORD_MAGIC 0x31776877 /* "whw1" */

/* The error and the text follow. */
struct record_head {
	u32 checksum; /* of all that comes after it */
	u32 magic;
	u32 status;
	u32 has_error;
	u32 error_size;
	u32 text_size;
	s64 id;
	s64 input_tokens;
	s64 cache_write_tokens;
	s64 output_tokens;
	double seconds;
};

static const char *const status_names[] = {
	[ANSWER_UNSENT] = "unsent",	[ANSWER_LOST] = "lost",
	[ANSWER_COMPLETE] = "complete", [ANSWER_TRUNCATED] = "truncated",
	[ANSWER_REFUSED] = "refused",	[ANSWER_TOO_LONG] = "too-long",
	[ANSWER_DENIED] = "denied",	[ANSWER_NO_QUOTA] = "no-quota",
};

const char *answer_status_name(enum answer_status status)
{
	return status_names[status];
}

struct answer answer_without_text(s64 id, enum answer_status status,
				  const char *error)
{
	s64 tokens = status == ANSWER_LOST ? UNKNOWN_TOKENS : 0;

	return (struct answer){
		.id = id,
		.status = status,
		.text = xstrdup(""),
		.error = error ? xstrdup(error) : NULL,
		.input_tokens = tokens,
		.output_tokens = tokens,
	};
}

void answer_free(struct answer *answer)
{
	free(answer->text);
	free(answer->error);
	answer->text = answer->error = NULL;
}

static u32 checksum(const char *record, size_t size)
{
	return crc32_z(0, (const u8 *)record + sizeof(u32), size - sizeof(u32));
}

void answer_pack(const struct answer *answer, struct buffer *record)
{
	struct record_head head = {
		.magic = RECORD_MAGIC,
		.status = answer->status,
		.has_error = !!answer->error,
		.error_size = answer->error ? strlen(answer->error) : 0,
		.text_size = answer->text ? strlen(answer->text) : 0,
		.id = answer->id,
		.input_tokens = answer->input_tokens,
		.cache_write_tokens = answer->cache_write_tokens,
		.output_tokens = answer->output_tokens,
		.seconds = answer->seconds,
	};
	size_t start = record->size;

	buffer_append(record, &head, sizeof(head));
	buffer_append(record, answer->error, head.error_size);
	buffer_append(record, answer->text, head.text_size);
	head.checksum = checksum(record->data + start, record->size - start);
	memcpy(record->data + start, &head, sizeof(head));
}

bool answer_unpack(const struct buffer *record, struct answer *answer)
{
	struct record_head head;
	const char *error, *text;
	size_t size;

	if (record->size < sizeof(head))
		return false;
	memcpy(&head, record->data, sizeof(head));
	size = sizeof(head) + head.error_size + head.text_size;
	if (head.magic != RECORD_MAGIC || size > record->size ||
	    head.checksum != checksum(record->data, size) ||
	    head.status >= ARRAY_SIZE(status_names))
		return false;
	error = record->data + sizeof(head);
	text = error + head.error_size;
	*answer = (struct answer){
		.id = head.id,
		.status = head.status,
		.text = xasprintf("%.*s", (int)head.text_size, text),
		.input_tokens = head.input_tokens,
		.cache_write_tokens = head.cache_write_tokens,
		.output_tokens = head.output_tokens,
		.seconds = head.seconds,
	};
	if (head.has_error)
		answer->error = xasprintf("%.*s", (int)head.error_size, error);
	return true;
}
