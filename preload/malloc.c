// SPDX-License-Identifier: MIT
/*
 * glibc's malloc obtains memory by calls that cannot be wrapped, so its growth
 * is told from the blocks that it returns. Other allocators call mmap().
 */
#include <stdatomic.h>
#include <string.h>

#include "preload/areas.h"
#include "preload/next.h"

/* Flags in the word before each of glibc's blocks. */
#define IS_MMAPPED 2
#define NON_MAIN_ARENA 4
/* A thread's arena grows by aligned heaps, each with a header. */
#define ARENA_HEAP_BYTES (64UL << 20)
#define ARENA_HEADER_BYTES 64

/* Areas this far apart share a flag; the later one then stays whole. */
#define NR_ARENA_AREAS (1UL << 20)

static atomic_bool is_arena_area_split[NR_ARENA_AREAS];

static atomic_bool *arena_flag(uintptr_t area)
{
	return &is_arena_area_split[area % NR_ARENA_AREAS];
}

static void follow_arena(uintptr_t start, uintptr_t end)
{
	unsigned int shift = area_shift();
	uintptr_t heap = round_down(start, ARENA_HEAP_BYTES);

	if (!shift || 1UL << shift > ARENA_HEAP_BYTES)
		return;
	/* The first block of a heap, which may replace one that was freed. */
	if (start - heap <= ARENA_HEADER_BYTES)
		for (uintptr_t area = heap >> shift;
		     area < (heap + ARENA_HEAP_BYTES) >> shift; area++)
			if (*arena_flag(area))
				*arena_flag(area) = false;

	for (uintptr_t area = start >> shift; area <= (end - 1) >> shift;
	     area++) {
		if (*arena_flag(area))
			continue;
		*arena_flag(area) = true;
		areas_split(area << shift, (area + 1) << shift);
	}
}

static void follow_break(void)
{
	static atomic_uintptr_t known_end;
	uintptr_t end = (uintptr_t)next()->sbrk(0), start;

	if (end == known_end)
		return;
	start = atomic_exchange(&known_end, end);
	if (start)
		areas_split(start, end);
}

static size_t glibc_flags(const void *block)
{
	if (!block || !next()->is_glibc_malloc)
		return 0;
	return *(const size_t *)((uintptr_t)block - sizeof(size_t));
}

static void *follow(void *block, size_t size)
{
	uintptr_t start = (uintptr_t)block;
	size_t flags = glibc_flags(block);

	if (flags & IS_MMAPPED)
		areas_split(start, start + next()->malloc_usable_size(block));
	else if (flags & NON_MAIN_ARENA)
		follow_arena(start, start + size);
	else
		follow_break();
	return block;
}

void *malloc(size_t size)
{
	return follow(next()->malloc(size), size);
}

void *calloc(size_t count, size_t size)
{
	return follow(next()->calloc(count, size), count * size);
}

void *memalign(size_t alignment, size_t size)
{
	return follow(next()->memalign(alignment, size), size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return follow(next()->aligned_alloc(alignment, size), size);
}

void *valloc(size_t size)
{
	return follow(next()->valloc(size), size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
	int err = next()->posix_memalign(block, alignment, size);

	if (!err)
		follow(*block, size);
	return err;
}

/*
 * glibc cannot remap a block of several areas, so it is copied. Room to spare
 * keeps one that grows in small steps from being copied at each.
 */
static void *resize_mapped(void *old, size_t size)
{
	size_t room = next()->malloc_usable_size(old), ample = room + room / 4;
	void *block = NULL;

	if (size <= room)
		return size > room / 4 * 3 ? old : next()->realloc(old, size);
	if (size < ample)
		block = follow(next()->malloc(ample), ample);
	if (!block)
		block = follow(next()->malloc(size), size);
	if (block) {
		memcpy(block, old, room);
		next()->free(old);
	}
	return block;
}

void *realloc(void *old, size_t size)
{
	if (glibc_flags(old) & IS_MMAPPED)
		return resize_mapped(old, size);
	return follow(next()->realloc(old, size), size);
}

/* What the heap gives back has to be split again when it returns. */
void free(void *block)
{
	next()->free(block);
	follow_break();
}

void *sbrk(intptr_t increment)
{
	void *old_end;

	follow_break();
	old_end = next()->sbrk(increment);
	follow_break();
	return old_end;
}

__attribute__((constructor)) static void find_break(void)
{
	follow_break();
}
