// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/stream/sink.h"

struct sink {
	const char *path;
	char *target, *draft; /* NULL for a device or a pipe */
	int fd;
	bool is_named; /* the draft is in its folder, and not only open */
	const struct codec *codec;
	void *encoder;
	char packed[128 << 10];
};

static int fail_write(const struct sink *sink, int cause)
{
	log_error("cannot write %s: %s", sink->path, strerror(cause));
	return write_error(cause);
}

/*
 * A nameless draft goes away even if whet is killed. Not all file systems have
 * them.
 */
static int open_draft(struct sink *sink, mode_t mode)
{
	const char *name = basename(sink->target);
	int length = (int)(name - sink->target), fd = -1;
	char *folder = xasprintf("%.*s.", length, sink->target);

	sink->draft = xasprintf("%.*s%.200s.%d.tmp", length, sink->target, name,
				getpid());
	if (*name && !access("/proc/self/fd", F_OK))
		fd = open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, mode);
	free(folder);
	if (fd >= 0)
		return fd;
	fd = open(sink->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
	sink->is_named = fd >= 0;
	return fd;
}

static bool name_draft(struct sink *sink)
{
	char opened[32];

	snprintf(opened, sizeof(opened), "/proc/self/fd/%d", sink->fd);
	if (!sink->is_named)
		sink->is_named = !linkat(AT_FDCWD, opened, AT_FDCWD,
					 sink->draft, AT_SYMLINK_FOLLOW);
	return sink->is_named;
}

static int open_descriptor(struct sink *sink)
{
	struct stat info;
	bool exists = !stat(sink->path, &info);

	if (!strcmp(sink->path, "-"))
		return fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	if (exists && !S_ISREG(info.st_mode))
		return open(sink->path, O_WRONLY | O_CLOEXEC);
	/* A symbolic link stays, and the file behind it is replaced. */
	sink->target = realpath(sink->path, NULL);
	if (!sink->target)
		sink->target = xstrdup(sink->path);
	interrupt_catch();
	return open_draft(sink,
			  exists ? info.st_mode & ACCESSPERMS : DEFFILEMODE);
}

int sink_open(const char *path, const struct codec *codec, struct sink **opened)
{
	struct sink *sink = xcalloc(1, sizeof(*sink));

	sink->path = path;
	sink->fd = open_descriptor(sink);
	if (sink->fd < 0)
		return sink_close(sink, fail_write(sink, errno));
	sink->codec = codec;
	if (sink->codec)
		sink->encoder = sink->codec->encoder.open();
	if (sink->codec && !sink->encoder)
		return sink_close(sink,
				  fail_machine("%s: cannot set up a %s encoder",
					       path, sink->codec->name));
	*opened = sink;
	return 0;
}

static int write_plain(struct sink *sink, const char *data, size_t size)
{
	int err = fd_write_all(sink->fd, data, size);

	return err ? fail_write(sink, -err) : 0;
}

static int write_packed(struct sink *sink, const char *data, size_t size,
			bool is_last)
{
	struct codec_io io = { data, data + size, .is_last = is_last };
	enum codec_status status;
	int err;

	do {
		io.out = sink->packed;
		io.out_end = sink->packed + sizeof(sink->packed);
		status = sink->codec->encoder.step(sink->encoder, &io);
		if (status == CODEC_CORRUPT)
			return fail_machine("%s: the %s encoder failed",
					    sink->path, sink->codec->name);
		err = write_plain(sink, sink->packed, io.out - sink->packed);
	} while (!err &&
		 (io.in != io.in_end || (is_last && status != CODEC_COMPLETE)));
	return err;
}

int sink_check_interrupt(const struct sink *sink)
{
	if (!interrupted())
		return 0;
	return fail_rejected("interrupted; %s is as it was", sink->path);
}

int sink_write(struct sink *sink, const char *data, size_t size)
{
	return sink->codec ? write_packed(sink, data, size, false) :
			     write_plain(sink, data, size);
}

static int complete(struct sink *sink)
{
	int err = sink->codec ? write_packed(sink, "", 0, true) : 0;

	if (!err && sink->draft &&
	    (fsync(sink->fd) || !name_draft(sink) ||
	     rename(sink->draft, sink->target)))
		return fail_write(sink, errno);
	return err;
}

int sink_close(struct sink *sink, int err)
{
	if (!err)
		err = complete(sink);
	if (err && sink->is_named)
		unlink(sink->draft);
	if (sink->encoder)
		sink->codec->encoder.close(sink->encoder);
	if (sink->fd >= 0)
		close(sink->fd);
	free(sink->target);
	free(sink->draft);
	free(sink);
	return err;
}
