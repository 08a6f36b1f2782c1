// SPDX-License-Identifier: MIT
#include <whet/skeleton_rank.h>

/* The job that counts most goes first. */
double score(const struct skeleton_rank_ctx *c)
{
	return c->weight;
}
