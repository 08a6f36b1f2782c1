/* SPDX-License-Identifier: MIT */
/* An LRU cache of pages, and the time that the disk behind it takes. */
#ifndef PREFETCH_CACHE_H
#define PREFETCH_CACHE_H

#include "trace.h"

#define CACHE_PAGES 8192
#define BUCKETS 65536
/* A read takes a seek and then its pages, as on a SATA SSD. */
#define SEEK_US 100
#define PAGE_US 10

/* Frames count from 1. Frame 0 heads the ring, and ends a bucket's chain. */
struct frame {
	s64 page;
	u32 read_at; /* the request during which it was read */
	u16 older, newer, chained;
	bool is_unused; /* prefetched, and not yet requested */
	bool is_marked; /* for read-ahead */
};

static struct frame frames[CACHE_PAGES + 1];
static u16 buckets[BUCKETS], nr_frames;
static u32 now;

static struct tally {
	double stall_us, prefetch_us, uncached_us;
	double requested, missed, fetched, used; /* pages */
} tally;

/* Neighbouring pages get neighbouring buckets, which is faster. */
static u16 *bucket_of(s64 page)
{
	return &buckets[((u64)page + ((u64)page >> 16) * 40503) % BUCKETS];
}

static struct frame *find_page(s64 page)
{
	u16 i = *bucket_of(page);

	while (i && frames[i].page != page)
		i = frames[i].chained;
	return i ? &frames[i] : NULL;
}

/* Cached pages in a row, from beside @page on in @direction. */
static s64 cached_beside(s64 page, int direction, s64 most)
{
	s64 count = 0;

	while (count < most && find_page(page + direction * (count + 1)))
		count++;
	return count;
}

static void unlink_frame(const struct frame *frame)
{
	frames[frame->older].newer = frame->newer;
	frames[frame->newer].older = frame->older;
}

static void link_newest(struct frame *frame)
{
	frame->older = frames[0].older;
	frame->newer = 0;
	frames[frame->older].newer = frames[0].older = (u16)(frame - frames);
}

static u16 evict(void)
{
	u16 oldest = frames[0].newer, *link = bucket_of(frames[oldest].page);

	while (*link != oldest)
		link = &frames[*link].chained;
	*link = frames[oldest].chained;
	unlink_frame(&frames[oldest]);
	return oldest;
}

static bool is_being_read(s64 page)
{
	const struct frame *frame = find_page(page);

	return frame && frame->read_at == now;
}

/* Read a page that is not cached, and give the time. Adjoining reads merge. */
static double read_page(s64 page, bool is_prefetch)
{
	int seeks = 1 - is_being_read(page - 1) - is_being_read(page + 1);
	u16 i = nr_frames < CACHE_PAGES ? ++nr_frames : evict();

	frames[i] = (struct frame){ .page = page,
				    .read_at = now,
				    .chained = *bucket_of(page),
				    .is_unused = is_prefetch };
	*bucket_of(page) = i;
	link_newest(&frames[i]);
	return seeks * SEEK_US + PAGE_US;
}

/* What became of a request. */
struct outcome {
	s64 missed, prefetched; /* pages */
	s64 first_miss, mark;	/* a page, or -1 */
};

static struct outcome demand(struct extent request)
{
	struct outcome outcome = { .first_miss = -1, .mark = -1 };

	now++;
	for (s64 i = 0; i < request.length; i++) {
		struct frame *frame = find_page(request.start + i);

		if (!frame) {
			tally.stall_us += read_page(request.start + i, false);
			if (!outcome.missed++)
				outcome.first_miss = request.start + i;
			continue;
		}
		outcome.prefetched += frame->is_unused;
		if (frame->is_marked)
			outcome.mark = frame->page;
		frame->is_unused = frame->is_marked = false;
		unlink_frame(frame);
		link_newest(frame);
	}
	tally.uncached_us += SEEK_US + PAGE_US * (double)request.length;
	tally.requested += (double)request.length;
	tally.missed += (double)outcome.missed;
	tally.used += (double)outcome.prefetched;
	return outcome;
}

static void prefetch(struct extent extent)
{
	for (s64 page = extent.start; page < extent.start + extent.length;
	     page++) {
		if (page < 0 || find_page(page))
			continue;
		tally.prefetch_us += read_page(page, true);
		tally.fetched++;
	}
}

#endif
