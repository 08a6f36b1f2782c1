/* SPDX-License-Identifier: MIT */
/* How a request to a model ended. */
#ifndef WHET_GENERATE_LLM_ANSWER_H
#define WHET_GENERATE_LLM_ANSWER_H

#include "base/buffer.h"

/* The names are stored in run.db. */
enum answer_status {
	ANSWER_UNSENT, /* it never reached a model, and cost nothing */
	ANSWER_LOST, /* no readable reply came, but one may have been billed */
	ANSWER_COMPLETE,
	ANSWER_TRUNCATED,
	ANSWER_REFUSED,	 /* by the model, or by a filter */
	ANSWER_TOO_LONG, /* the prompt; it cost nothing */
	ANSWER_DENIED,	 /* a bad key, model or parameter: all will fail */
	ANSWER_NO_QUOTA, /* likewise, for want of money */
};

#define UNKNOWN_TOKENS (-1)
/* Of a response. A million tokens fit. */
#define MAX_BODY_BYTES (4 << 20)

struct answer {
	s64 id;
	enum answer_status status;
	char *text;  /* valid UTF-8 with LF line ends; "" if there is none */
	char *error; /* the server's or the network's reason; else NULL */
	s64 input_tokens;	/* cached ones too */
	s64 cache_write_tokens; /* of those, the ones at a premium; else 0 */
	s64 output_tokens;
	double seconds;
};

const char *answer_status_name(enum answer_status status);
/* One without a reply, which copies @error; that may be NULL. */
struct answer answer_without_text(s64 id, enum answer_status status,
				  const char *error);
void answer_free(struct answer *answer);

/* Append @answer with a checksum, for the inbox or the courier's socket. */
void answer_pack(const struct answer *answer, struct buffer *record);
/* False if @record is damaged. Bytes may follow it. */
bool answer_unpack(const struct buffer *record, struct answer *answer);

#endif
