// SPDX-License-Identifier: MIT
#include <whet/skeleton_value.h>

/* As many as were needed last. */
double decide(const struct skeleton_value_ctx *c)
{
	return c->demand;
}
