// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "generate/llm/inbox.h"
#include "generate/llm/scrub.h"

/* Twice what is usual. A longer reply makes its file grow. */
#define BYTES_PER_TOKEN 8
/* For all of an answer but its text. */
#define SPARE_BYTES 4096
/*
 * Only a power cut loses what is not synced. A sync costs milliseconds, and a
 * reply that came quicker than this is worth little more.
 */
#define SYNC_SECONDS 0.1
/* Scrubbing can make three bytes of one. */
#define MAX_FILE_BYTES (3 * MAX_BODY_BYTES + SPARE_BYTES)

static char *slot_path(const char *folder, s64 id)
{
	return xasprintf("%s/%lld", folder, id);
}

/* A descriptor, or -errno. */
static int open_slot(const char *folder, s64 id, int flags)
{
	char *path = slot_path(folder, id);
	int fd = open(path, flags | O_CLOEXEC, 0666);

	if (fd < 0)
		fd = -errno;
	free(path);
	return fd;
}

static int claim_room(const char *folder, s64 id, s64 bytes)
{
	int fd, err;

	if (mkdir(folder, 0777) && errno != EEXIST)
		return -errno;
	fd = open_slot(folder, id, O_RDWR | O_CREAT | O_TRUNC);
	if (fd < 0)
		return fd;
	do
		err = posix_fallocate(fd, 0, bytes);
	while (err == EINTR);
	close(fd);
	return -err;
}

int inbox_reserve(const char *folder, s64 id, s64 max_tokens)
{
	s64 tokens = CLAMP(max_tokens, 0, MAX_BODY_BYTES / BYTES_PER_TOKEN);
	int err = claim_room(folder, id,
			     tokens * BYTES_PER_TOKEN + SPARE_BYTES);

	if (!err)
		return 0;
	inbox_remove(folder, id);
	return fail_machine("cannot keep room for a reply in %s: %s", folder,
			    strerror(-err));
}

static void pack_within(const struct answer *answer, size_t room,
			struct buffer *record)
{
	struct answer cut = *answer;

	cut.status = ANSWER_TRUNCATED;
	cut.error = "the disk had no room for the rest of the reply";
	cut.text = xstrdup(answer->text);
	scrub_cut(cut.text, room - MIN(room, SPARE_BYTES));
	buffer_free(record);
	answer_pack(&cut, record);
	free(cut.text);
}

int inbox_write(const char *folder, const struct answer *answer)
{
	int fd = open_slot(folder, answer->id, O_RDWR | O_CREAT), err;
	struct buffer record = { 0 };
	struct stat info;

	if (fd < 0)
		return fd;
	answer_pack(answer, &record);
	if (answer->text && answer->text[0] && !fstat(fd, &info) &&
	    record.size > (size_t)info.st_size &&
	    posix_fallocate(fd, 0, (off_t)record.size))
		pack_within(answer, info.st_size, &record);
	err = fd_write_all(fd, record.data, record.size);
	if (!err && answer->seconds >= SYNC_SECONDS && fdatasync(fd))
		err = -errno;
	close(fd);
	buffer_free(&record);
	return err;
}

static bool is_blank(const struct buffer *contents)
{
	for (size_t i = 0; i < contents->size; i++)
		if (contents->data[i])
			return false;
	return true;
}

void inbox_read(const char *folder, s64 id, struct answer *answer)
{
	int fd = open_slot(folder, id, O_RDONLY), err = fd;
	struct buffer contents = { 0 };

	if (fd >= 0) {
		err = fd_read_all(fd, MAX_FILE_BYTES, &contents);
		close(fd);
	}
	if (err == -ENOENT || (!err && is_blank(&contents)))
		*answer = answer_without_text(id, ANSWER_UNSENT, NULL);
	else if (err || !answer_unpack(&contents, answer))
		*answer = answer_without_text(
			id, ANSWER_LOST, "its file in the inbox is damaged");
	buffer_free(&contents);
}

void inbox_remove(const char *folder, s64 id)
{
	char *path = slot_path(folder, id);

	unlink(path);
	free(path);
}
