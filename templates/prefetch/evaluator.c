// SPDX-License-Identifier: MIT
/*
 * Offers extents to the policy after each request, and accounts for the time.
 */
#include <whet/prefetch.h>

#include "baselines.h"

/* A prefetch stalls nobody, but it occupies the disk, whether used or not. */
#define PREFETCH_WEIGHT 0.25
#define BUDGET_PAGES 128
#define MAX_LEAD 64
#define WARM_UP 4000 /* requests */
#define WATCH_BITS 12
/* Offers are alike if they are of one kind, with as much evidence. */
#define GRADES 5
#define REMEMBERED_OFFERS 256

/* The extents ahead double in length: 1, 1, 2, 4 and so on to 64 pages. */
enum kind {
	AHEAD,
	BEHIND = 8,
	STRIDE,
	SECOND_STRIDE,
	SUCCESSOR,
	KINDS
};

static struct offer {
	struct extent extent; /* from its first uncached page to its last */
	bool is_open;
	struct prefetch_ctx c;
} offers[KINDS];

static struct record {
	double offered, requested;
} records[KINDS * GRADES];

/* An offer counts as requested if its last page is, while that is watched. */
static struct watch {
	s64 page;
	u64 records; /* a bit for each */
} watches[1 << WATCH_BITS];

static struct whet_rank *rank;

static void credit_offers(struct extent request)
{
	for (s64 i = 0; i < request.length; i++) {
		struct watch *watch =
			&watches[hash(request.start + i, WATCH_BITS)];

		if (watch->page != request.start + i)
			continue;
		for (; watch->records; watch->records &= watch->records - 1)
			records[__builtin_ctzll(watch->records)].requested++;
	}
}

/* Watch @page, and give the accuracy of such offers so far. */
static double watch_offer(enum kind kind, s64 evidence, s64 page)
{
	int index = (int)kind * GRADES + (evidence > 0) + (evidence > 1) +
		    (evidence > 5) + (evidence > 20);
	struct watch *watch = &watches[hash(page, WATCH_BITS)];
	struct record *record = &records[index];

	if (watch->page != page)
		*watch = (struct watch){ page, 0 };
	record->offered += !(watch->records >> index & 1);
	watch->records |= 1ULL << index;
	if (record->offered > REMEMBERED_OFFERS) {
		record->offered /= 2;
		record->requested /= 2;
	}
	return fmin(record->requested / (record->offered + 1), 1);
}

/* @c has the features of the request and of the source. */
static void offer(enum kind kind, struct extent extent, s64 evidence,
		  struct prefetch_ctx c)
{
	s64 first = -1, last = -1, pages = 0;

	for (s64 i = 0; i < extent.length && i < BUDGET_PAGES; i++) {
		if (extent.start + i < 0 || find_page(extent.start + i))
			continue;
		last = extent.start + i;
		if (!pages++)
			first = last;
	}
	offers[kind].is_open = pages;
	if (!pages)
		return;
	c.pages = (double)pages;
	c.is_ahead = kind < BEHIND;
	c.is_behind = kind == BEHIND;
	c.is_stride = kind == STRIDE || kind == SECOND_STRIDE;
	c.is_successor = kind == SUCCESSOR;
	c.accuracy = watch_offer(kind, evidence, last);
	offers[kind].extent = (struct extent){ first, last - first + 1 };
	offers[kind].c = c;
}

/* From the first page that is not cached, as far as the run makes plausible. */
static void offer_ahead(const struct event *event, struct prefetch_ctx c)
{
	s64 length = event->request.length, run = event->patterns.run;
	s64 frontier = event->request.start + length + (s64)c.lead;
	s64 reach = c.lead < MAX_LEAD ? 8 * (run + length) : 0;

	for (int i = AHEAD; i < BEHIND; i++) {
		s64 near = (1 << i) / 2, far = 1 << i;

		c.distance = c.lead + (double)near;
		offer(i,
		      (struct extent){ frontier + near,
				       near < reach ? far - near : 0 },
		      run / length, c);
	}
}

static void gather_offers(const struct event *event)
{
	const struct patterns *patterns = &event->patterns;
	s64 start = event->request.start, length = event->request.length;
	struct prefetch_ctx c = {
		.request_pages = (double)length,
		.missed = (double)event->outcome.missed / (double)length,
		.prefetched = (double)event->outcome.prefetched /
			      (double)length,
		.run = (double)patterns->run,
		.lead = (double)cached_beside(start + length - 1, 1, MAX_LEAD),
	};

	offer_ahead(event, c);
	offer(BEHIND, (struct extent){ start - length, length },
	      patterns->stride < 0 ? patterns->stride_repeats + 1 : 0, c);
	c.repeats = (double)patterns->stride_repeats;
	for (int i = 0; i < 2; i++)
		offer(STRIDE + i,
		      (struct extent){ start + (i + 1) * patterns->stride,
				       length },
		      patterns->stride_repeats, c);
	c.repeats = (double)patterns->successor_repeats;
	offer(SUCCESSOR, patterns->successor, patterns->successor_repeats, c);
}

static double score_offer(void *context, u32 kind)
{
	return score(&offers[kind].c);
}

/*
 * Rank the open offers: all of them, or those that have come to adjoin a read.
 */
static void rank_offers(bool all)
{
	for (u32 kind = 0; kind < KINDS; kind++) {
		struct offer *offer = &offers[kind];
		s64 start = offer->extent.start;

		if (!offer->is_open || offer->c.adjoins)
			continue;
		offer->c.adjoins = is_being_read(start - 1) ||
				   is_being_read(start + offer->extent.length);
		if (all || offer->c.adjoins)
			whet_rank_put(rank, kind);
	}
}

static void ask_policy(const struct event *event, s64 budget)
{
	double limit = tally.fetched + (double)budget, best;
	u32 kind;

	credit_offers(event->request);
	gather_offers(event);
	whet_rank_clear(rank);
	rank_offers(true);
	while (tally.fetched < limit && whet_rank_take(rank, &kind, &best) &&
	       best > 0) {
		offers[kind].is_open = false;
		prefetch(offers[kind].extent);
		rank_offers(false);
	}
}

void evaluate(const struct whet_run *run)
{
	static const struct prefetcher policy = { "policy", ask_policy,
						  BUDGET_PAGES };
	const struct prefetcher *prefetcher =
		run->baseline ? find_baseline(run->baseline) : &policy;
	size_t count, first, end;
	const struct extent *requests = load_requests(run, &count);

	rank = whet_rank_new(score_offer, NULL);
	first = (size_t)(run->from * (double)count);
	end = (size_t)ceil(run->to * (double)count);
	for (size_t i = first > WARM_UP ? first - WARM_UP : 0; i < end; i++) {
		struct event event = { .request = requests[i] };

		if (i == first)
			tally = (struct tally){ 0 };
		event.outcome = demand(event.request);
		event.patterns = follow(event.request);
		prefetcher->act(&event, prefetcher->most);
	}
	whet_metric("time",
		    (tally.stall_us + PREFETCH_WEIGHT * tally.prefetch_us) /
			    tally.uncached_us);
	whet_metric("miss_ratio", tally.missed / tally.requested);
	whet_metric("wasted",
		    fmax(tally.fetched - tally.used, 0) / tally.requested);
}
