// SPDX-License-Identifier: MIT
#include <whet/prefetch.h>

/* Follow a jump that has recurred. */
double score(const struct prefetch_ctx *c)
{
	return c->is_stride ? c->repeats - 0.5 : 0;
}
