/* SPDX-License-Identifier: MIT */
/*
 * A file too large to hold in memory. It replaces an older one only once it is
 * whole. So that no draft stays behind, Ctrl-C only raises interrupted().
 */
#ifndef WHET_BASE_STREAM_SINK_H
#define WHET_BASE_STREAM_SINK_H

#include "base/stream/codec.h"

struct sink;

/*
 * "-" is the standard output. @path must outlive the sink; @codec may be NULL.
 */
int sink_open(const char *path, const struct codec *codec, struct sink **sink);
/* For a writer that gives up at Ctrl-C. */
int sink_check_interrupt(const struct sink *sink);
int sink_write(struct sink *sink, const char *data, size_t size);
/* Frees @sink. With an @err, or one of its own, what was written is dropped. */
int sink_close(struct sink *sink, int err);

#endif
