// SPDX-License-Identifier: MIT
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/portfolio.h"

struct journal {
	atomic_size_t count; /* with those that found no room */
	struct drift_event events[JOURNAL_MAX_EVENTS];
};

struct journal *journal_new(void)
{
	void *journal = mmap(NULL, sizeof(struct journal),
			     PROT_READ | PROT_WRITE,
			     MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (journal == MAP_FAILED)
		out_of_memory();
	return journal;
}

void journal_free(struct journal *journal)
{
	if (journal)
		munmap(journal, sizeof(*journal));
}

void journal_add(struct journal *journal, struct drift_event event)
{
	size_t place = journal ? journal->count++ : JOURNAL_MAX_EVENTS;

	if (place < JOURNAL_MAX_EVENTS)
		journal->events[place] = event;
}

static int compare_events(const void *left, const void *right)
{
	const struct drift_event *a = left, *b = right;

	if (a->index != b->index)
		return a->index < b->index ? -1 : 1;
	if (a->request != b->request)
		return a->request < b->request ? -1 : 1;
	return (int)a->kind - (int)b->kind;
}

struct drift_event *journal_read(const struct journal *journal, size_t *count)
{
	struct drift_event *events;

	*count = journal->count;
	if (*count > JOURNAL_MAX_EVENTS) {
		log_warning(
			"only %d of %zu switches and unmatched stretches are listed; give fewer traces or capacities at a time",
			JOURNAL_MAX_EVENTS, *count);
		*count = JOURNAL_MAX_EVENTS;
	}
	events = xcalloc(*count + 1, sizeof(*events));
	memcpy(events, journal->events, *count * sizeof(*events));
	qsort(events, *count, sizeof(*events), compare_events);
	return events;
}
