// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "tasks/tier/live/mover.h"

/* A span with chosen pages in it. */
struct load {
	struct span span;
	u32 chosen;
	u32 size; /* the pages that would change tier */
};

static int by_index(const void *left, const void *right)
{
	u32 a = *(const u32 *)left, b = *(const u32 *)right;

	return (a > b) - (a < b);
}

/*
 * The placer's cut may run through a huge page. That one goes last, or it could
 * take the room of one that was chosen whole, window after window.
 */
static int by_share_chosen(const void *left, const void *right)
{
	const struct load *a = left, *b = right;
	s64 lead = (s64)b->chosen * a->size - (s64)a->chosen * b->size;

	return lead ? (lead > 0) - (lead < 0) :
		      by_index(&a->span.first, &b->span.first);
}

static struct load *gather(const struct ledger *ledger,
			   struct page_list *chosen, int tier, size_t *count)
{
	struct load *loads = xcalloc(chosen->count, sizeof(*loads));

	*count = 0;
	if (!chosen->count)
		return loads;
	qsort(chosen->at, chosen->count, sizeof(*chosen->at), by_index);
	for (size_t i = 0; i < chosen->count;) {
		struct load *load = &loads[(*count)++];
		u32 end;

		load->span = ledger_span(ledger, chosen->at[i]);
		end = load->span.first + load->span.count;
		for (; i < chosen->count && chosen->at[i] < end; i++)
			load->chosen++;
		for (u32 page = load->span.first; page < end; page++)
			load->size += (ledger->entries[page].near ?
					       NEAR :
					       FAR) != tier;
	}
	qsort(loads, *count, sizeof(*loads), by_share_chosen);
	return loads;
}

static void list_span(struct page_list *list, struct span span)
{
	for (u32 i = 0; i < span.count; i++)
		*ARRAY_PUSH(list->at, list->count) = span.first + i;
}

static int move_and_free(struct ledger *ledger, struct page_list *list,
			 int tier, struct move_tally *tally)
{
	int err = ledger_move(ledger, list, tier, tally);

	free(list->at);
	return err;
}

int mover_demote(struct ledger *ledger, struct page_list *chosen,
		 struct move_tally *tally)
{
	struct page_list list = { 0 };
	size_t count, freed = 0;
	struct load *loads = gather(ledger, chosen, FAR, &count);

	for (size_t i = 0; i < count && freed < chosen->count; i++) {
		list_span(&list, loads[i].span);
		freed += loads[i].size;
	}
	free(loads);
	return move_and_free(ledger, &list, FAR, tally);
}

/* Later faults in a near page land far. Its room is paid for already. */
static void list_split_pages(const struct ledger *ledger,
			     struct page_list *list)
{
	for (size_t i = 0; i < ledger->count; i++) {
		const struct ledger_entry *entry = &ledger->entries[i];

		if (entry->near && entry->near < entry->resident &&
		    !ledger_is_stuck(ledger, i) &&
		    ledger_span(ledger, i).count == 1)
			*ARRAY_PUSH(list->at, list->count) = i;
	}
}

int mover_promote(struct ledger *ledger, struct page_list *chosen, size_t limit,
		  struct move_tally *tally)
{
	struct page_list list = { 0 };
	size_t count, room;
	struct load *loads;

	if (ledger->nr_near > limit)
		return 0;
	room = limit - ledger->nr_near;
	loads = gather(ledger, chosen, NEAR, &count);
	for (size_t i = 0; i < count; i++) {
		if (loads[i].size > room)
			continue;
		list_span(&list, loads[i].span);
		room -= loads[i].size;
	}
	free(loads);
	list_split_pages(ledger, &list);
	return move_and_free(ledger, &list, NEAR, tally);
}

int mover_evacuate(struct ledger *ledger, struct move_tally *tally)
{
	struct page_list list = { 0 };

	for (size_t i = 0; i < ledger->count; i++)
		if (ledger->entries[i].near)
			*ARRAY_PUSH(list.at, list.count) = i;
	return move_and_free(ledger, &list, FAR, tally);
}
