/* SPDX-License-Identifier: MIT */
/* The usual prefetchers. */
#ifndef PREFETCH_BASELINES_H
#define PREFETCH_BASELINES_H

#include "cache.h"
#include "patterns.h"

/* All that a prefetcher is told after a request. */
struct event {
	struct extent request;
	struct outcome outcome;
	struct patterns patterns;
};

struct prefetcher {
	const char *name;
	void (*act)(const struct event *event, s64 most);
	s64 most; /* pages in a window, or requests ahead */
};

/*
 * Linux's on-demand read-ahead, with the disk as one file. A request for the
 * marked page, @ahead before the window's end, reads the next window.
 */
static struct window {
	s64 start, size, ahead;
} window;

static s64 first_size(s64 wanted, s64 most)
{
	s64 size = 1;

	while (size < wanted)
		size *= 2;
	return size <= most / 32 ? 4 * size :
	       size <= most / 4	 ? 2 * size :
				   most;
}

static s64 next_size(s64 size, s64 most)
{
	return size < most / 16 ? 4 * size : size <= most / 2 ? 2 * size : most;
}

/* False if the access to @page looks random, or all is read already. */
static bool move_window(s64 page, s64 wanted, bool is_marked, s64 previous,
			s64 most)
{
	s64 end = window.start + window.size, count, size;

	if (page && (page == end - window.ahead || page == end)) {
		size = next_size(window.size, most);
		window = (struct window){ end, size, size };
	} else if (is_marked) {
		/*
		 * Another stream's mark: the cache shows what its window was.
		 */
		count = 1 + cached_beside(page, 1, most);
		if (count > most)
			return false;
		size = next_size(count + wanted, most);
		window = (struct window){ page + count, size, size };
	} else if (!page || wanted > most || (u64)(page - previous) <= 1) {
		size = first_size(wanted, most);
		window = (struct window){ page, size,
					  size > wanted ? size - wanted :
							  size };
	} else {
		/* Interleaved streams leave their pages behind them. */
		count = cached_beside(page, -1, most);
		if (count <= wanted)
			return false;
		size = count + wanted;
		window = (struct window){ page, size < most ? size : most, 1 };
	}
	return true;
}

/* Give the page that is marked, or -1. The request ends at @end. */
static s64 read_window(s64 page, s64 end, s64 most)
{
	struct frame *frame;
	s64 more = next_size(window.size, most), mark;

	/* A window that would hit its own mark at once takes in the next. */
	if (page == window.start && window.size == window.ahead) {
		bool fits = window.size + more <= most;

		window.ahead = fits ? more : most / 2;
		window.size = fits ? window.size + more : most;
	}
	prefetch((struct extent){ window.start, window.size });
	mark = window.start + window.size - window.ahead;
	frame = find_page(mark);
	if (!frame || frame->read_at != now)
		return -1;
	frame->is_marked = mark >= end;
	return mark;
}

static void read_ahead(const struct event *event, s64 most)
{
	s64 end = event->request.start + event->request.length;
	bool is_marked = event->outcome.mark >= 0;
	s64 page = is_marked ? event->outcome.mark : event->outcome.first_miss;
	static s64 previous = -1;

	/* A long request runs over the marks that it sets. */
	while (page >= 0 && page < end) {
		if (!move_window(page, end - page, is_marked, previous, most))
			break;
		page = read_window(page, end, most);
		is_marked = true;
	}
	previous = end - 1;
}

/* After the same jump twice in a row, the next @most requests. */
static void stride(const struct event *event, s64 most)
{
	struct extent next = event->request;

	for (s64 i = 0; event->patterns.stride_repeats && i < most; i++) {
		next.start += event->patterns.stride;
		prefetch(next);
	}
}

/* A Markov predictor of the first order: what followed the last time. */
static void successor(const struct event *event, s64 most)
{
	prefetch(event->patterns.successor);
}

static void none(const struct event *event, s64 most)
{
}

static const struct prefetcher baselines[] = {
	{ "none", none, 0 },
	{ "readahead", read_ahead, 32 },
	{ "readahead-512k", read_ahead, 128 },
	{ "stride", stride, 4 },
	{ "successor", successor, 1 },
};

static const struct prefetcher *find_baseline(const char *name)
{
	for (size_t i = 0; i < sizeof(baselines) / sizeof(*baselines); i++)
		if (!strcmp(baselines[i].name, name))
			return &baselines[i];
	whet_bad_input(0, "no prefetcher %s; add it to baselines.h", name);
}

#endif
