// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <whet/cache.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "tasks/cache/cache.h"

#define MAX_TRACES 10000
#define MAX_CAPACITIES 1000
#define MAX_CAPACITY 1e18
#define MAX_SHARE 1000
/* Percentages are exact to this many parts of the whole. */
#define PARTS 1000000000

/* clang-format off */
#define INSTANCE_OPTIONS                                                       \
	{ "trace", "LIST",                                                     \
	  "files, - for the standard input, or loop_small,\n"                  \
	  "loop_large, locality_shift or mixed_random", 0, true },             \
	{ "capacity", "LIST",                                                  \
	  "bytes (64MiB), objects where sizes are ignored or\n"                \
	  "absent, or a share of the footprint (10%)", 0, true },              \
	{ "frames", "LIST", "--capacity with --ignore-size, for pages", 0,     \
	  true },                                                              \
	{ "ignore-size", NULL, "take every size for 1", 0, false },            \
	{ "warmup", "N|P%", "requests to simulate but not count (none)", 0,    \
	  false },                                                             \
	{ "objective", "O",                                                    \
	  "miss-ratio, byte-miss-ratio, or a formula over the\n"               \
	  "metrics (miss-ratio)", 0, false },                                  \
	TRACE_OPTIONS
/* clang-format on */

const struct option_spec cache_options[] = {
	INSTANCE_OPTIONS,
	{ "mechanism", "NAME",
	  "hold every policy to one: PriorityQueue,\nSampleSort or FullSort", 0,
	  false },
	{ 0 },
};

const struct option_spec queues_options[] = { INSTANCE_OPTIONS, { 0 } };

/* Whether @text is @name, in any letter case and with any - or _. */
static bool spells(const char *text, const char *name)
{
	for (;; text++) {
		if (*text == '-' || *text == '_')
			continue;
		if (tolower((unsigned char)*text) != *name)
			return false;
		if (!*name++)
			return true;
	}
}

static int read_mechanism(struct cache_task *cache, const char *text)
{
	if (!text)
		cache->mechanism = ANY_MECHANISM;
	else if (spells(text, "priorityqueue") || spells(text, "heap"))
		cache->mechanism = PRIORITY_QUEUE;
	else if (spells(text, "samplesort") || spells(text, "sample"))
		cache->mechanism = SAMPLE_SORT;
	else if (spells(text, "fullsort"))
		cache->mechanism = FULL_SORT;
	else
		return fail_input(
			"--mechanism: \"%s\" is none of PriorityQueue, SampleSort and FullSort",
			text);
	return 0;
}

/* A number of things, or a share of some whole. */
struct amount {
	const char *option, *text;
	double value;
	bool is_share;
	bool is_in_bytes;
};

static int read_amount(const char *option, const char *text, bool may_be_size,
		       struct amount *amount)
{
	bool is_share = has_suffix(text, "%");
	double value = -1;
	bool is_plain = quantity_parse(is_share ? QUANTITY_FRACTION :
						  QUANTITY_COUNT,
				       text, &value);
	bool is_size = !is_plain && may_be_size &&
		       quantity_parse(QUANTITY_SIZE, text, &value);

	*amount = (struct amount){ option, text, value, is_share, is_size };
	if ((is_plain || is_size) && value >= 0 &&
	    value <= (is_share ? MAX_SHARE : MAX_CAPACITY))
		return 0;
	return fail_input(
		"--%s: cannot use \"%s\"; give a whole number%s or a share such as 10%%",
		option, text, may_be_size ? ", a size such as 64MiB" : "");
}

/* Rounds down, as the exact product would. */
static s64 amount_of(const struct amount *amount, s64 whole)
{
	__int128 product;

	if (!amount->is_share)
		return (s64)amount->value;
	product = (__int128)whole * llround(amount->value * PARTS) / PARTS;
	return (s64)MIN(product, (s64)MAX_CAPACITY);
}

struct instance {
	struct amount capacities[MAX_CAPACITIES];
	size_t nr_capacities;
	struct amount warmup;
};

static int read_capacities(const struct options *o, struct instance *instance)
{
	bool in_frames = option_text(o, "frames");
	const char *option = in_frames ? "frames" : "capacity", *text;

	if (!option_text(o, option))
		return fail_input(
			"--capacity is missing, as in --capacity 10%%, --capacity 64MiB or --frames 16");
	if (in_frames && option_text(o, "capacity"))
		return fail_input(
			"--frames and --capacity both give the capacity; drop one");
	if (option_item(o, option, MAX_CAPACITIES))
		return fail_input("more than %d capacities", MAX_CAPACITIES);
	for (size_t i = 0; (text = option_item(o, option, i)); i++)
		if (read_amount(
			    option, text, !in_frames,
			    &instance->capacities[instance->nr_capacities++]))
			return ERR_INPUT;
	return 0;
}

static int read_instance(const struct options *o, struct instance *instance)
{
	if (!option_text(o, "trace"))
		return fail_input(
			"--trace is missing: give a file, or a built-in trace such as loop_large");
	if (option_item(o, "trace", MAX_TRACES))
		return fail_input("more than %d traces", MAX_TRACES);
	if (read_capacities(o, instance))
		return ERR_INPUT;
	return read_amount("warmup", option_text(o, "warmup") ?: "0", false,
			   &instance->warmup);
}

int cache_settle_options(const struct options *given, struct options *options)
{
	struct instance instance = { 0 };

	if (option_text(given, "frames")) {
		options_remove(options, "capacity");
	} else if (!option_text(given, "capacity")) {
		return 0;
	} else if (option_text(options, "frames")) {
		/* The library's workloads were told apart without sizes. */
		options_remove(options, "frames");
		options_add(options, "ignore-size", "");
	}
	return read_capacities(given, &instance);
}

static int add_given_case(struct cache_task *cache, const struct trace *trace,
			  const struct instance *instance,
			  const struct amount *capacity)
{
	struct cache_case given = {
		.trace = trace,
		.first = amount_of(&instance->warmup, (s64)trace->nr_requests),
		.end = trace->nr_requests,
		.capacity = amount_of(capacity, trace->footprint),
	};

	if (capacity->is_in_bytes && !trace->sizes)
		return fail_input(
			"--capacity %s is in bytes, but the sizes of %s are absent or ignored; give a number of objects, or a share such as 10%%",
			capacity->text, trace->name);
	if (given.capacity < 1)
		return fail_input(
			"--%s %s rounds to 0 for %s, whose footprint is %lld; give more",
			capacity->option, capacity->text, trace->name,
			trace->footprint);
	if (given.first >= given.end)
		return fail_input(
			"--warmup %s leaves none of the %zu requests of %s to count; give less",
			instance->warmup.text, given.end, trace->name);
	given.name = instance->nr_capacities > 1 ?
			     xasprintf("%s at %s", trace->name,
				       capacity->text) :
			     xstrdup(trace->name);
	cache_add_case(cache, PART_GIVEN, given);
	return 0;
}

static int open_trace(struct cache_task *cache, const char *spec,
		      const struct options *given, struct trace **trace)
{
	struct options options = *given;
	int err;

	options.values = xcalloc(given->nr_values + 1, sizeof(*options.values));
	memcpy(options.values, given->values,
	       given->nr_values * sizeof(*options.values));
	if (cache->counts_frames)
		options.values[options.nr_values++] =
			(struct option_value){ "ignore-size", "" };
	err = trace_open(spec, &options, trace);
	free(options.values);
	if (!err)
		*ARRAY_PUSH(cache->traces, cache->nr_traces) = *trace;
	return err;
}

int cache_read_options(struct cache_task *cache, const struct options *options)
{
	struct instance *instance = xcalloc(1, sizeof(*instance));
	int err = read_instance(options, instance);
	const char *spec;

	cache->counts_frames = option_text(options, "frames");
	if (!err)
		err = read_mechanism(cache, option_text(options, "mechanism"));
	if (!err)
		err = cache_choose_objective(cache,
					     option_text(options, "objective"));
	while (!err &&
	       (spec = option_item(options, "trace", cache->nr_traces))) {
		struct trace *trace;

		err = open_trace(cache, spec, options, &trace);
		for (size_t i = 0; !err && i < instance->nr_capacities; i++)
			err = add_given_case(cache, trace, instance,
					     &instance->capacities[i]);
	}
	free(instance);
	return err;
}
