/* SPDX-License-Identifier: MIT */
/* The scratch folder through which workers hand things on, by number. */
#ifndef WHET_LOADER_GUESTS_DEPOT_H
#define WHET_LOADER_GUESTS_DEPOT_H

#include "base/buffer.h"

enum depot_item {
	DEPOT_TYPES,   /* of a kernel: its BTF */
	DEPOT_OBJECT,  /* of an input */
	DEPOT_NEEDS,   /* of an input: see needs.h */
	DEPOT_RESULTS, /* of a kernel: what whet printed there */
};

/* To be freed. */
char *depot_path(const char *depot, enum depot_item item, size_t index);
bool depot_has(const char *depot, enum depot_item item, size_t index);
int depot_put(const char *depot, enum depot_item item, size_t index,
	      const void *data, size_t size);
/* Appends nothing if it is not there. */
int depot_get(const char *depot, enum depot_item item, size_t index,
	      struct buffer *contents);

#endif
