// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "generate/llm/channel.h"

static size_t backlog_size(const struct backlog *backlog)
{
	return backlog->bytes.size - backlog->done;
}

static char *backlog_next(const struct backlog *backlog)
{
	return backlog->bytes.data + backlog->done;
}

static void backlog_advance(struct backlog *backlog, size_t size)
{
	backlog->done += size;
	if (backlog->done < backlog_size(backlog))
		return;
	memmove(backlog->bytes.data, backlog_next(backlog),
		backlog_size(backlog));
	backlog->bytes.size -= backlog->done;
	backlog->done = 0;
}

/* Whether a call of send() or recv() that gave @size moved anything. */
static bool has_moved(struct channel *channel, ssize_t size)
{
	if (!size || (size < 0 && errno != EAGAIN && errno != EINTR))
		channel->is_closed = true;
	return size > 0;
}

void channel_post(struct channel *channel, struct buffer *message)
{
	buffer_append(&channel->out.bytes, &message->size,
		      sizeof(message->size));
	buffer_append(&channel->out.bytes, message->data, message->size);
	buffer_free(message);
	channel_flush(channel);
}

bool channel_flush(struct channel *channel)
{
	struct backlog *out = &channel->out;

	while (backlog_size(out)) {
		ssize_t size = send(channel->fd, backlog_next(out),
				    backlog_size(out),
				    MSG_DONTWAIT | MSG_NOSIGNAL);

		if (!has_moved(channel, size))
			return false;
		backlog_advance(out, size);
	}
	return true;
}

static bool take_whole(struct backlog *in, struct buffer *message)
{
	size_t size;

	if (backlog_size(in) < sizeof(size))
		return false;
	memcpy(&size, backlog_next(in), sizeof(size));
	if (backlog_size(in) - sizeof(size) < size)
		return false;
	buffer_append(message, backlog_next(in) + sizeof(size), size);
	backlog_advance(in, sizeof(size) + size);
	return true;
}

bool channel_take(struct channel *channel, struct buffer *message)
{
	char chunk[65536];

	while (!take_whole(&channel->in, message)) {
		ssize_t size = recv(channel->fd, chunk, sizeof(chunk),
				    MSG_DONTWAIT);

		if (!has_moved(channel, size))
			return false;
		buffer_append(&channel->in.bytes, chunk, size);
	}
	return true;
}

void channel_close(struct channel *channel)
{
	close(channel->fd);
	buffer_free(&channel->in.bytes);
	buffer_free(&channel->out.bytes);
}
