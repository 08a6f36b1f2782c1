/* SPDX-License-Identifier: MIT */
/* The functions that the program would call without this library. */
#ifndef WHET_PRELOAD_NEXT_H
#define WHET_PRELOAD_NEXT_H

#include <malloc.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define NEXT_FUNCTIONS(X)     \
	X(malloc)             \
	X(calloc)             \
	X(realloc)            \
	X(free)               \
	X(memalign)           \
	X(aligned_alloc)      \
	X(posix_memalign)     \
	X(valloc)             \
	X(malloc_usable_size) \
	X(sbrk)               \
	X(mmap)               \
	X(mprotect)           \
	X(mremap)             \
	X(madvise)

struct next_functions {
#define DECLARE(name) typeof(name) *(name);
	NEXT_FUNCTIONS(DECLARE)
#undef DECLARE
	bool is_found;
	bool is_glibc_malloc;
};

#pragma GCC visibility push(hidden)

extern struct next_functions next_functions;

void next_find(void);

#pragma GCC visibility pop

/* Other libraries' constructors may call before this one's has run. */
static inline const struct next_functions *next(void)
{
	if (!next_functions.is_found)
		next_find();
	return &next_functions;
}

#endif
