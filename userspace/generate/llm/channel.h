/* SPDX-License-Identifier: MIT */
/* Messages over a stream socket. No call blocks, so two ends never deadlock. */
#ifndef WHET_GENERATE_LLM_CHANNEL_H
#define WHET_GENERATE_LLM_CHANNEL_H

#include "base/buffer.h"

struct backlog {
	struct buffer bytes;
	size_t done;
};

/* Start from zeros, and a descriptor. */
struct channel {
	int fd;
	bool is_closed; /* by the other end */
	struct backlog in, out;
};

/* Queue @message, which is left empty, and write what the socket takes. */
void channel_post(struct channel *channel, struct buffer *message);
/* Write more. True once nothing is left. */
bool channel_flush(struct channel *channel);
/* True with the next message in @message, which must be empty. */
bool channel_take(struct channel *channel, struct buffer *message);
void channel_close(struct channel *channel);

#endif
