// SPDX-License-Identifier: MIT
/* Carries all that the placer keeps for a page over to a new list of pages. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "tasks/tier/baselines/baseline.h"

static size_t note_bytes(const struct placer *placer)
{
	return placer->state->baseline ? placer->state->baseline->note_bytes :
					 0;
}

static char *note_of(const struct placer *placer, size_t index)
{
	return (char *)placer->state->notes + index * note_bytes(placer);
}

#define RESIZE(array, count) \
	((array) = xreallocarray(array, count, sizeof(*(array))))

static void make_room(struct placer *placer, size_t count)
{
	struct placer_state *state = placer->state;

	/* list_add_if() writes beyond the last item. */
	if (count < state->room)
		return;
	state->room = count + count / 8 + 1;
	RESIZE(placer->pages, state->room);
	RESIZE(placer->places, state->room);
	RESIZE(placer->scores, state->room);
	RESIZE(placer->promote.at, state->room);
	RESIZE(placer->demote.at, state->room);
	RESIZE(state->scratch, state->room);
	state->notes = xreallocarray(state->notes, state->room,
				     MAX(note_bytes(placer), 1));
}

static void carry(struct placer *placer, size_t from, size_t to)
{
	if (from == to)
		return;
	placer->pages[to] = placer->pages[from];
	placer->places[to] = placer->places[from];
	memcpy(note_of(placer, to), note_of(placer, from), note_bytes(placer));
}

/* Close up the pages that stay, and return how many they are. */
static size_t drop_gone(struct placer *placer, const struct window *window)
{
	size_t kept = 0, next = 0;

	for (size_t i = 0; i < placer->nr_pages; i++) {
		u64 number = placer->pages[i].number;

		while (next < window->nr_pages &&
		       window->numbers[next] < number)
			next++;
		if (next == window->nr_pages || window->numbers[next] != number)
			continue;
		placer->places[i] &= ~PLACE_NEW;
		carry(placer, i, kept++);
	}
	return kept;
}

void placer_align(struct placer *placer, const struct window *window)
{
	size_t kept = drop_gone(placer, window);

	make_room(placer, window->nr_pages);
	placer->nr_pages = window->nr_pages;
	/* From the end, so that no page is overwritten before it has moved. */
	for (size_t end = window->nr_pages; end > kept; end--) {
		size_t i = end - 1;

		if (kept &&
		    placer->pages[kept - 1].number == window->numbers[i]) {
			carry(placer, --kept, i);
			continue;
		}
		placer->pages[i] =
			(struct tier_page){ .number = window->numbers[i] };
		placer->places[i] = PLACE_NEW;
		memset(note_of(placer, i), 0, note_bytes(placer));
	}
}
