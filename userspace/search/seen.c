// SPDX-License-Identifier: MIT
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "search/seen.h"

#define FIRST_SLOTS 1024

static u64 *slot_for(const struct seen *seen, u64 hash)
{
	size_t index = (hash ^ hash >> 32) % seen->nr_slots;

	while (seen->slots[index] && seen->slots[index] != hash)
		index = (index + 1) % seen->nr_slots;
	return &seen->slots[index];
}

static void grow(struct seen *seen)
{
	struct seen old = *seen;

	seen->nr_slots = MAX(2 * old.nr_slots, FIRST_SLOTS);
	seen->slots = xcalloc(seen->nr_slots, sizeof(*seen->slots));
	for (size_t i = 0; i < old.nr_slots; i++)
		if (old.slots[i])
			*slot_for(seen, old.slots[i]) = old.slots[i];
	free(old.slots);
}

static bool insert(struct seen *seen, u64 hash)
{
	u64 *slot;

	if (2 * seen->count >= seen->nr_slots)
		grow(seen);
	hash = MAX(hash, 1);
	slot = slot_for(seen, hash);
	if (*slot)
		return false;
	*slot = hash;
	seen->count++;
	return true;
}

bool seen_add(struct seen *seen, u64 hash)
{
	u64 stored = htole64(hash);

	if (!insert(seen, hash))
		return false;
	buffer_append(&seen->news, &stored, sizeof(stored));
	return true;
}

void seen_restore(struct seen *seen, const void *news, size_t size)
{
	u64 stored;

	for (size_t at = 0; at + sizeof(stored) <= size; at += sizeof(stored)) {
		memcpy(&stored, (const char *)news + at, sizeof(stored));
		insert(seen, le64toh(stored));
	}
}

void seen_free(struct seen *seen)
{
	free(seen->slots);
	buffer_free(&seen->news);
	*seen = (struct seen){ 0 };
}
