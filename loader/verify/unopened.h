/* SPDX-License-Identifier: MIT */
/* Why libbpf would not open an object: damage, or a fault of its source. */
#ifndef WHET_LOADER_VERIFY_UNOPENED_H
#define WHET_LOADER_VERIFY_UNOPENED_H

#include "base/buffer.h"
#include "loader/verify/result.h"

/* Add the fault of @image, libbpf's latest. @cause is an errno. */
void verify_blame_unopened(const struct buffer *image, int cause,
			   struct verify_result *result);

#endif
