/* SPDX-License-Identifier: MIT */
/* Sorts the requests of a case into kinds, by what their objects are like. */
#ifndef WHET_TASKS_CACHE_KINDS_H
#define WHET_TASKS_CACHE_KINDS_H

#include "tasks/cache/cache.h"

#define NR_BANDS 4

enum aspect {
	ASPECT_SIZE,  /* over that of the mean request */
	ASPECT_COUNT, /* of the object's earlier requests */
	/*
	 * The sizes of all objects requested since it last was, over the
	 * capacity. LRU hits up to 1.
	 */
	ASPECT_REUSE,
	NR_ASPECTS,
};

struct request_kind {
	bool is_first; /* for its object; it then has no bands */
	u8 bands[NR_ASPECTS];
};

/* One for each request from the start of @c on; to be freed. */
struct request_kind *request_kinds(const struct cache_case *c);
/* "under 1/4", "2 to 3" */
const char *band_name(enum aspect aspect, int band);

#endif
