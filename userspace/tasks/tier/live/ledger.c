// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/interrupt.h"
#include "tasks/tier/live/ledger.h"

/* Each move_pages() call interrupts every processor, so batches are large. */
#define BATCH_BYTES (32ULL << 20)
/* Faults and the kernel change pages too: so much is audited each window. */
#define SWEEP_BYTES (512ULL << 20)
/* A page that stays is tried again after 2, 4, ... and at last 64 windows. */
#define MOST_DOUBLINGS 6
#define NO_TIER (-1)

struct ledger *ledger_new(pid_t pid, u64 page_size, int near_node, int far_node)
{
	struct ledger *ledger = xcalloc(1, sizeof(*ledger));

	ledger->page_size = page_size;
	ledger->nodes[NEAR] = near_node;
	ledger->nodes[FAR] = far_node;
	ledger->batch.pid = pid;
	return ledger;
}

void ledger_free(struct ledger *ledger)
{
	if (!ledger)
		return;
	batch_free(&ledger->batch);
	free(ledger->regions.at);
	free(ledger->entries);
	free(ledger);
}

/* A tracked page may also cover holes and files, which are left alone. */
static void add_base_pages(struct ledger *ledger, u32 index)
{
	const struct regions *regions = &ledger->regions;
	u64 start = ledger->entries[index].number * ledger->page_size;
	u64 end = start + ledger->page_size, step = getpagesize();

	for (size_t i = regions_find(regions, start);
	     i < regions->count && regions->at[i].start < end; i++)
		for (u64 address = MAX(start, regions->at[i].start);
		     address < MIN(end, regions->at[i].end); address += step)
			batch_add(&ledger->batch, address, index);
}

static enum move_failure failure_of(int error)
{
	switch (error) {
	case EACCES:
		return FAILED_SHARED;
	case EBUSY:
	case EAGAIN:
		return FAILED_BUSY;
	case ENOMEM:
		return FAILED_FULL;
	default:
		return FAILED_OTHER;
	}
}

/* From the batch's pages at @next on. Returns why one stayed behind, or 0. */
static int recount(struct ledger *ledger, u32 index, size_t *next)
{
	struct ledger_entry *entry = &ledger->entries[index];
	const struct batch *batch = &ledger->batch;
	int error = 0;

	ledger->nr_near -= entry->near > 0;
	entry->resident = entry->near = 0;
	for (; *next < batch->count && batch->pages[*next].owner == index;
	     ++*next) {
		const struct batch_page *page = &batch->pages[*next];

		entry->resident += page->node >= 0;
		entry->near += page->node == ledger->nodes[NEAR];
		error = page->error ?: error;
	}
	ledger->nr_near += entry->near > 0;
	return error;
}

static void settle(struct ledger *ledger, const u32 *indexes, size_t count,
		   int tier, struct move_tally *tally)
{
	for (size_t i = 0, next = 0; i < count; i++) {
		struct ledger_entry *entry = &ledger->entries[indexes[i]];
		int was = entry->near ? NEAR : FAR;
		int error = recount(ledger, indexes[i], &next);

		if (tier == NO_TIER)
			continue;
		tally->pages += was != tier && entry->resident &&
				(entry->near ? NEAR : FAR) == tier;
		if (!error) {
			entry->failures = 0;
			continue;
		}
		tally->failures[failure_of(error)]++;
		entry->failures = MIN(entry->failures + 1, MOST_DOUBLINGS);
		entry->retry_at = ledger->now + (1U << entry->failures);
	}
}

/* With NO_TIER, the pages are only audited. */
static int visit(struct ledger *ledger, const struct page_list *list, int tier,
		 struct move_tally *tally)
{
	struct batch *batch = &ledger->batch;
	size_t enough = BATCH_BYTES / getpagesize();
	int err = 0;

	for (size_t end = 0; !err && end < list->count && !interrupted();) {
		size_t first = end;

		batch->count = 0;
		while (end < list->count && batch->count < enough)
			add_base_pages(ledger, list->at[end++]);
		err = tier == NO_TIER ? batch_locate(batch) :
					batch_move(batch, ledger->nodes[tier]);
		if (!err)
			settle(ledger, list->at + first, end - first, tier,
			       tally);
	}
	return err;
}

int ledger_move(struct ledger *ledger, const struct page_list *list, int tier,
		struct move_tally *tally)
{
	u64 before = ledger->batch.nr_moved;
	int err = visit(ledger, list, tier, tally);

	tally->bytes += (ledger->batch.nr_moved - before) * getpagesize();
	return err;
}

/* A new entry has nothing resident. */
static void align(struct ledger *ledger, const struct window *window)
{
	struct ledger_entry *entries = xcalloc(window->nr_pages,
					       sizeof(*entries));
	size_t old = 0;

	ledger->nr_near = 0;
	for (size_t i = 0; i < window->nr_pages; i++) {
		u64 number = window->numbers[i];

		while (old < ledger->count &&
		       ledger->entries[old].number < number)
			old++;
		if (old < ledger->count &&
		    ledger->entries[old].number == number)
			entries[i] = ledger->entries[old];
		entries[i].number = number;
		ledger->nr_near += entries[i].near > 0;
	}
	free(ledger->entries);
	ledger->entries = entries;
	ledger->count = window->nr_pages;
}

static bool needs_audit(const struct ledger *ledger, size_t index,
			const s16 *hints)
{
	const struct ledger_entry *entry = &ledger->entries[index];
	size_t past_sweep = (index + ledger->count - ledger->sweep) %
			    ledger->count;

	if (hints && (hints[index] == ledger->nodes[NEAR]) != (entry->near > 0))
		return true;
	return ledger->is_doubted || !entry->resident ||
	       past_sweep * ledger->page_size < SWEEP_BYTES;
}

int ledger_update(struct ledger *ledger, const struct window *window,
		  const s16 *hints)
{
	struct page_list audited = { 0 };
	int err = regions_read(ledger->batch.pid,
			       ledger->page_size < HUGE_PAGE_BYTES,
			       &ledger->regions);

	if (err)
		return err;
	ledger->now++;
	align(ledger, window);
	ledger->sweep += howmany(SWEEP_BYTES, ledger->page_size);
	ledger->sweep %= MAX(ledger->count, 1);
	for (size_t i = 0; i < ledger->count; i++)
		if (needs_audit(ledger, i, hints))
			*ARRAY_PUSH(audited.at, audited.count) = i;
	ledger->is_doubted = false;
	err = visit(ledger, &audited, NO_TIER, NULL);
	free(audited.at);
	return err;
}

bool ledger_is_stuck(const struct ledger *ledger, size_t index)
{
	const struct ledger_entry *entry = &ledger->entries[index];

	return !entry->resident || ledger->now < entry->retry_at;
}

/*
 * Only root can learn which pages are huge. So where a mapping has some, any
 * aligned 2 MiB of it is taken for one, as khugepaged may make it at any time.
 */
struct span ledger_span(const struct ledger *ledger, size_t index)
{
	const struct ledger_entry *entries = ledger->entries;
	u64 start = entries[index].number * ledger->page_size &
		    ~(HUGE_PAGE_BYTES - 1);
	u64 end = start + HUGE_PAGE_BYTES;
	size_t found = regions_find(&ledger->regions, start);
	size_t first = index, last = index;
	const struct region *region;

	if (found == ledger->regions.count)
		return (struct span){ index, 1 };
	region = &ledger->regions.at[found];
	if (!region->has_huge_pages || region->start > start ||
	    region->end < end)
		return (struct span){ index, 1 };
	while (first && entries[first - 1].number * ledger->page_size >= start)
		first--;
	while (last + 1 < ledger->count &&
	       entries[last + 1].number * ledger->page_size < end)
		last++;
	return (struct span){ first, last + 1 - first };
}
