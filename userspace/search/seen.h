/* SPDX-License-Identifier: MIT */
/* A set of hashes. Start from { 0 }. */
#ifndef WHET_SEARCH_SEEN_H
#define WHET_SEARCH_SEEN_H

#include "base/buffer.h"

struct seen {
	u64 *slots; /* 0 is a free one */
	size_t nr_slots, count;
	/* Those added since it was last emptied, in little-endian order. */
	struct buffer news;
};

/* Add @hash; false if it was there already. */
bool seen_add(struct seen *seen, u64 hash);
/* Take in what once was the news. */
void seen_restore(struct seen *seen, const void *news, size_t size);
void seen_free(struct seen *seen);

#endif
