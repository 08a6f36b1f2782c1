// SPDX-License-Identifier: MIT
/* A recording in memory. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "tasks/tier/recording/recording.h"

#define MIN_PAGE_BYTES (4 << 10)
#define MAX_PAGE_BYTES (1 << 30)

static const char *const source_names[] = {
	[SOURCE_ANY] = "any",
	[SOURCE_HARDWARE] = "hardware",
	[SOURCE_MODULE] = "module",
	[SOURCE_SMAPS] = "smaps",
	NULL,
};

const char *source_name(enum tier_source source)
{
	return source_names[source];
}

enum tier_source source_called(const char *name)
{
	for (enum tier_source source = SOURCE_HARDWARE; source_names[source];
	     source++)
		if (!strcasecmp(name, source_names[source]))
			return source;
	return SOURCE_ANY;
}

int source_option(const struct options *options, enum tier_source *source)
{
	int choice = -1;

	if (option_choice(options, "source", source_names + SOURCE_HARDWARE,
			  &choice))
		return ERR_INPUT;
	if (choice >= 0)
		*source = SOURCE_HARDWARE + choice;
	return 0;
}

bool is_page_size(u64 bytes)
{
	return bytes >= MIN_PAGE_BYTES && bytes <= MAX_PAGE_BYTES &&
	       powerof2(bytes);
}

int page_size_option(const struct options *options, u64 *page_size)
{
	const char *text = option_text(options, "page-size");
	double bytes;

	if (!text)
		return 0;
	if (!quantity_parse(QUANTITY_SIZE, text, &bytes) || bytes < 0 ||
	    bytes > MAX_PAGE_BYTES || !is_page_size((u64)bytes))
		return fail_input(
			"--page-size %s is not a power of two from 4KiB to 1GiB; give one such as 64KiB or 2MiB",
			text);
	*page_size = (u64)bytes;
	return 0;
}

struct recording *recording_new(const char *name, enum tier_source source,
				u64 page_size, const char *command)
{
	struct recording *recording = xcalloc(1, sizeof(*recording));

	recording->name = xstrdup(name);
	recording->command = xstrdup(command);
	recording->source = source;
	recording->page_size = page_size;
	return recording;
}

/* Those of the latest window, if @window has the same; else NULL. */
static const u64 *shared_numbers(const struct recording *recording,
				 const struct window *window)
{
	const struct window *last;

	if (!recording->nr_windows)
		return NULL;
	last = &recording->windows[recording->nr_windows - 1];
	if (last->nr_pages != window->nr_pages)
		return NULL;
	if (last->nr_pages && last->numbers != window->numbers &&
	    memcmp(last->numbers, window->numbers,
		   last->nr_pages * sizeof(u64)) != 0)
		return NULL;
	return last->numbers;
}

/* The other half is left for the histories that a simulation keeps. */
int recording_check_size(const char *name, u64 bytes)
{
	static u64 limit;

	if (!limit)
		limit = (u64)sysconf(_SC_PHYS_PAGES) * getpagesize() / 2;
	if (bytes <= limit)
		return 0;
	return fail_input(
		"%s: would take more than half of this machine's memory (%llu MiB); use fewer windows, or fewer and larger pages",
		name, limit >> 20);
}

int recording_add(struct recording *recording, const struct window *window)
{
	const u64 *shared = shared_numbers(recording, window);
	size_t number_bytes = shared ? 0 : window->nr_pages * sizeof(u64);
	size_t count_bytes = window->nr_pages * sizeof(u16);
	struct window copy = *window;

	if (recording->nr_windows == RECORDING_MAX_WINDOWS)
		return fail_input(
			"%s: has more than the limit of %u windows; use a part of it",
			recording->name, RECORDING_MAX_WINDOWS);
	if (window->nr_pages > WINDOW_MAX_PAGES)
		return fail_input(
			"%s: has more than the limit of %u pages; use larger ones",
			recording->name, WINDOW_MAX_PAGES);
	recording->bytes += number_bytes +
			    count_bytes * (window->writes ? 2 : 1);
	if (recording_check_size(recording->name, recording->bytes))
		return ERR_INPUT;
	copy.numbers = shared ?: xmemdup(window->numbers, number_bytes);
	copy.counts = xmemdup(window->counts, count_bytes);
	if (window->writes)
		copy.writes = xmemdup(window->writes, count_bytes);
	*ARRAY_PUSH(recording->windows, recording->nr_windows) = copy;
	recording->most_pages = MAX(recording->most_pages, window->nr_pages);
	recording->accesses += window_accesses(window);
	return 0;
}

u64 window_accesses(const struct window *window)
{
	u64 sum = 0;

	for (size_t i = 0; i < window->nr_pages; i++)
		sum += window->counts[i];
	return sum;
}

void recording_free(struct recording *recording)
{
	if (!recording)
		return;
	for (size_t i = recording->nr_windows; i--;) {
		const struct window *window = &recording->windows[i];

		if (!i || window->numbers != window[-1].numbers)
			free((void *)window->numbers);
		free((void *)window->counts);
		free((void *)window->writes);
	}
	free(recording->windows);
	free(recording->command);
	free(recording->name);
	free(recording);
}
