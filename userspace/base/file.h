/* SPDX-License-Identifier: MIT */
/* Whole files, in and out. */
#ifndef WHET_BASE_FILE_H
#define WHET_BASE_FILE_H

#include "base/buffer.h"
#include "base/text.h"

/* Append what is left of @fd. Silent: 0, or -errno (-EFBIG above @limit). */
int fd_read_all(int fd, size_t limit, struct buffer *contents);
/* Silent: 0 or -errno. */
int fd_write_all(int fd, const void *data, size_t size);

int file_read(const char *path, size_t limit, struct buffer *contents);
/*
 * Turn a text file as editors save it (a byte-order mark, UTF-16, CRLF or CR)
 * into UTF-8 with LF. Refuses binary data.
 */
int text_normalize(const char *path, struct buffer *contents);
/* file_read(), then text_normalize(). */
int file_read_text(const char *path, size_t limit, struct buffer *contents);
/* Replace @path in one step, so that a failure loses nothing. "-" is stdout. */
int file_write(const char *path, const void *data, size_t size);
/* The code for a write that failed with the errno @cause. */
int write_error(int cause);

/* Whether both paths lead to one regular file. */
bool is_same_file(const char *a, const char *b);

/* One-line files of /proc and /sys. Silent: 0 or -errno. */
int proc_read(const char *path, char *value, size_t size);
int proc_write(const char *path, const char *value);

#endif
