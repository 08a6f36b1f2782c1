// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/text.h"

int fd_read_all(int fd, size_t limit, struct buffer *contents)
{
	char chunk[65536];
	struct stat info;
	ssize_t size;

	if (!fstat(fd, &info) && S_ISREG(info.st_mode) &&
	    (size_t)info.st_size > limit)
		return -EFBIG;
	do {
		size = TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)));
		if (size < 0)
			return -errno;
		buffer_append(contents, chunk, size);
		if (contents->size > limit)
			return -EFBIG;
	} while (size);
	return 0;
}

int fd_write_all(int fd, const void *data, size_t size)
{
	const char *next = data;

	while (size) {
		ssize_t written = TEMP_FAILURE_RETRY(write(fd, next, size));

		if (written < 0)
			return -errno;
		next += written;
		size -= written;
	}
	return 0;
}

int file_read(const char *path, size_t limit, struct buffer *contents)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	int err;

	if (fd < 0)
		return fail_input("%s: %s", path, strerror(errno));
	err = fd_read_all(fd, limit, contents);
	close(fd);
	if (!err)
		return 0;
	buffer_free(contents);
	if (err == -EFBIG)
		return fail_input("%s: larger than the limit of %zu MiB", path,
				  limit >> 20);
	return fail_input("%s: %s", path, strerror(-err));
}

static int decode_utf16(const char *path, struct buffer *contents)
{
	size_t in_left = contents->size, out_left = 2 * contents->size;
	iconv_t decoder = iconv_open("UTF-8", "UTF-16");
	char *in = contents->data, *decoded, *out;
	int err = 0;

	if ((long)decoder == -1)
		return fail_input("%s: is UTF-16; save it as UTF-8", path);
	decoded = out = xcalloc(out_left, 1);
	if (iconv(decoder, &in, &in_left, &out, &out_left) == (size_t)-1)
		err = fail_input("%s: broken UTF-16; save it as UTF-8", path);
	iconv_close(decoder);
	contents->size = 0;
	buffer_append(contents, decoded, out - decoded);
	free(decoded);
	return err;
}

int text_normalize(const char *path, struct buffer *contents)
{
	const char *in, *end;
	size_t line = 1;
	char *out;

	buffer_puts(contents, "");
	if ((has_prefix(contents->data, "\xff\xfe") ||
	     has_prefix(contents->data, "\xfe\xff")) &&
	    decode_utf16(path, contents))
		return ERR_INPUT;

	in = out = contents->data;
	end = in + contents->size;
	if (has_prefix(in, "\xef\xbb\xbf"))
		in += 3;
	/* DOS tools end a file with Ctrl-Z. */
	if (end > in && end[-1] == '\x1a')
		end--;
	for (; in < end; in++) {
		if (!*in)
			return fail_input(
				"%s:%zu: binary data where text was expected; if the file is compressed, unpack it",
				path, line);
		if (in[0] == '\r' && in[1] == '\n')
			continue;
		*out = *in == '\r' ? '\n' : *in;
		line += *out++ == '\n';
	}
	*out = '\0';
	contents->size = out - contents->data;
	return 0;
}

int file_read_text(const char *path, size_t limit, struct buffer *contents)
{
	int err = file_read(path, limit, contents);

	if (!err)
		err = text_normalize(path, contents);
	if (err)
		buffer_free(contents);
	return err;
}

static int write_path(const char *path, int flags, const void *data,
		      size_t size)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC | flags, 0666);
	int err;

	if (fd < 0)
		return -errno;
	err = fd_write_all(fd, data, size);
	if (!err && (flags & O_EXCL) && fsync(fd))
		err = -errno;
	if (close(fd) && !err)
		err = -errno;
	return err;
}

static int replace_path(const char *path, const void *data, size_t size)
{
	char *draft = xasprintf("%s.%d.tmp", path, getpid());
	int err = write_path(draft, O_CREAT | O_EXCL, data, size);

	if (!err && rename(draft, path))
		err = -errno;
	if (err && err != -EEXIST)
		unlink(draft);
	free(draft);
	return err;
}

int write_error(int cause)
{
	return cause == ENOSPC || cause == EDQUOT ? ERR_MACHINE : ERR_INPUT;
}

int file_write(const char *path, const void *data, size_t size)
{
	struct stat info;
	int err;

	if (!strcmp(path, "-"))
		err = fd_write_all(STDOUT_FILENO, data, size);
	else if (!lstat(path, &info) && !S_ISREG(info.st_mode))
		/* Renaming would replace a device, a pipe or a link itself. */
		err = write_path(path, O_CREAT | O_TRUNC, data, size);
	else
		err = replace_path(path, data, size);
	if (!err)
		return 0;
	log_error("cannot write %s: %s", path, strerror(-err));
	return write_error(-err);
}

bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return !stat(a, &first) && !stat(b, &second) &&
	       S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
	       first.st_ino == second.st_ino;
}

int proc_read(const char *path, char *value, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length;
	int err;

	value[0] = '\0';
	if (fd < 0)
		return -errno;
	length = read(fd, value, size - 1);
	err = length < 0 ? -errno : 0;
	close(fd);
	value[MAX(length, 0)] = '\0';
	value[strcspn(value, "\n")] = '\0';
	return err;
}

int proc_write(const char *path, const char *value)
{
	return write_path(path, 0, value, strlen(value));
}
