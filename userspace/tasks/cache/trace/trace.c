// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "tasks/cache/trace/bulk.h"
#include "tasks/cache/trace/trace.h"

void trace_free(struct trace *trace)
{
	if (!trace)
		return;
	bulk_free(trace->objects);
	bulk_free(trace->sizes);
	bulk_free(trace->keys);
	bulk_free(trace->times);
	bulk_free(trace->texts.pool);
	bulk_free(trace->texts.offsets);
	free(trace->name);
	free(trace);
}

char *trace_key_text(const struct trace *trace, u32 object)
{
	if (trace->texts.pool && trace->texts.offsets[object])
		return xstrdup(trace->texts.pool +
			       trace->texts.offsets[object]);
	return xasprintf("%llu", trace->keys[object]);
}

/* Of each object: its number in the sample plus 1, or 0 if left out. */
static u32 *choose_objects(const struct trace *trace, u32 one_in, u64 seed)
{
	u32 *numbers = xcalloc(trace->nr_objects, sizeof(*numbers));
	u32 nr_chosen = 0;

	for (size_t i = 0; i < trace->nr_objects; i++)
		if (one_in <= 1 ||
		    !(hash_combine(seed, trace->keys[i]) % one_in))
			numbers[i] = ++nr_chosen;
	return numbers;
}

static void copy_request(struct trace *sample, const struct trace *trace,
			 size_t request, u32 object)
{
	if (object == sample->nr_objects) {
		sample->keys[object] = trace->keys[trace->objects[request]];
		sample->footprint += trace_size(trace, request);
		sample->nr_objects++;
	}
	if (sample->sizes)
		sample->sizes[sample->nr_requests] = trace_size(trace, request);
	sample->objects[sample->nr_requests++] = object;
}

static void resize(struct trace *trace, size_t nr_requests, size_t nr_objects,
		   bool has_sizes)
{
	BULK_RESIZE(trace->objects, nr_requests);
	BULK_RESIZE(trace->keys, nr_objects);
	if (has_sizes)
		BULK_RESIZE(trace->sizes, nr_requests);
}

/* With room for @nr_requests of those of @trace. */
static struct trace *open_copy(const struct trace *trace, size_t nr_requests)
{
	struct trace *copy = xcalloc(1, sizeof(*copy));

	copy->name = trace->name ? xstrdup(trace->name) : NULL;
	copy->format = trace->format;
	resize(copy, nr_requests, trace->nr_objects, trace->sizes);
	return copy;
}

static void copy_chosen(struct trace *sample, const struct trace *trace,
			const u32 *numbers, size_t first, size_t end)
{
	for (size_t i = first; i < end; i++) {
		u32 number = numbers[trace->objects[i]];

		if (number)
			copy_request(sample, trace, i, number - 1);
	}
}

struct trace *trace_sample(const struct trace *trace, size_t end, u32 one_in,
			   u64 seed, size_t *mark)
{
	u32 *numbers = choose_objects(trace, one_in, seed);
	struct trace *sample;
	size_t middle = *mark;

	end = MIN(end, trace->nr_requests);
	sample = open_copy(trace, end);
	copy_chosen(sample, trace, numbers, 0, middle);
	*mark = sample->nr_requests;
	copy_chosen(sample, trace, numbers, middle, end);
	resize(sample, sample->nr_requests, sample->nr_objects, trace->sizes);
	free(numbers);
	return sample;
}

struct trace *trace_slice(const struct trace *trace, size_t first, size_t end)
{
	u32 *numbers = xcalloc(trace->nr_objects, sizeof(*numbers));
	struct trace *slice = open_copy(trace, end - first);

	for (size_t i = first; i < end; i++) {
		u32 *number = &numbers[trace->objects[i]];

		if (!*number)
			*number = slice->nr_objects + 1;
		copy_request(slice, trace, i, *number - 1);
	}
	free(numbers);
	return slice;
}

bool trace_equals(const struct trace *a, const struct trace *b)
{
	if (a->nr_requests != b->nr_requests ||
	    a->nr_objects != b->nr_objects ||
	    memcmp(a->keys, b->keys, a->nr_objects * sizeof(*a->keys)) != 0)
		return false;
	for (size_t i = 0; i < a->nr_requests; i++)
		if (a->objects[i] != b->objects[i] ||
		    trace_size(a, i) != trace_size(b, i))
			return false;
	return true;
}
