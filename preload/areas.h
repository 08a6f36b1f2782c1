/* SPDX-License-Identifier: MIT */
/*
 * Splits a program's memory into areas that smaps reports one by one.
 *
 * The work is done inside the calls that obtain memory. The library has no
 * thread, signal handler, lock or lasting descriptor, and never talks to whet,
 * so fork, exec and whet's death need no care.
 */
#ifndef WHET_PRELOAD_AREAS_H
#define WHET_PRELOAD_AREAS_H

#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

/* The logarithm of an area's size; 0 if nothing is to be split. */
unsigned int area_shift(void);

/* These keep errno. */
void areas_split(uintptr_t start, uintptr_t end);
/* Of memory that mremap() gave the advice of its first page. */
void areas_split_anew(uintptr_t start, uintptr_t end);

#pragma GCC visibility pop

/* @unit is a power of two. */
static inline uintptr_t round_down(uintptr_t value, uintptr_t unit)
{
	return value & -unit;
}

static inline uintptr_t round_up(uintptr_t value, uintptr_t unit)
{
	return round_down(value + unit - 1, unit);
}

#endif
