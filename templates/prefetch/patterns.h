/* SPDX-License-Identifier: MIT */
/*
 * What earlier requests foretell. The tables are small, and forget on
 * collision.
 */
#ifndef PREFETCH_PATTERNS_H
#define PREFETCH_PATTERNS_H

#include "trace.h"

#define RUN_BITS 8
#define REGION_BITS 8
#define SUCCESSOR_BITS 15
#define REGION_PAGES 4096

struct patterns {
	s64 run;    /* pages read in sequence before the request */
	s64 stride; /* the last jump in its region */
	s64 stride_repeats;
	struct extent successor; /* of length 0 if there is none */
	s64 successor_repeats;
};

static size_t hash(s64 key, int bits)
{
	return (u64)key * 0x9e3779b97f4a7c15 >> (64 - bits);
}

static void follow_run(struct extent request, struct patterns *patterns)
{
	static struct run {
		s64 end, length;
	} runs[1 << RUN_BITS];
	s64 end = request.start + request.length;

	/* A request that is not aligned shares a page with the one before. */
	for (s64 page = request.start; page <= request.start + 1; page++) {
		const struct run *run = &runs[hash(page, RUN_BITS)];

		if (run->end == page && !patterns->run)
			patterns->run = run->length - (page - request.start);
	}
	runs[hash(end, RUN_BITS)] =
		(struct run){ end, patterns->run + request.length };
}

/*
 * A disk's trace has no program counter, so streams are told apart by region.
 */
static void follow_stride(struct extent request, struct patterns *patterns)
{
	static struct stream {
		s64 last, stride, repeats;
	} streams[1 << REGION_BITS];
	struct stream *stream =
		&streams[hash(request.start / REGION_PAGES, REGION_BITS)];
	s64 stride = request.start - stream->last;

	if (llabs(stride) >= REGION_PAGES)
		*stream = (struct stream){ request.start, 0, 0 };
	else if (stride)
		*stream = (struct stream){ request.start, stride,
					   stride == stream->stride ?
						   stream->repeats + 1 :
						   0 };
	patterns->stride = stream->stride;
	patterns->stride_repeats = stream->repeats;
}

static void follow_successor(struct extent request, struct patterns *patterns)
{
	static struct succession {
		s64 start, repeats;
		struct extent next;
	} table[1 << SUCCESSOR_BITS], *last;

	if (last) {
		bool is_same = last->next.length &&
			       last->next.start == request.start;

		last->repeats = is_same ? last->repeats + 1 : 0;
		last->next = request;
	}
	last = &table[hash(request.start, SUCCESSOR_BITS)];
	if (last->start != request.start)
		*last = (struct succession){ .start = request.start };
	patterns->successor = last->next;
	patterns->successor_repeats = last->repeats;
}

static struct patterns follow(struct extent request)
{
	struct patterns patterns = { 0 };

	follow_run(request, &patterns);
	follow_stride(request, &patterns);
	follow_successor(request, &patterns);
	return patterns;
}

#endif
