// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "cli/trace_output.h"
#include "cli/trace_pages.h"
#include "tasks/cache/trace/generate.h"
#include "tasks/cc/link/file.h"
#include "tasks/cc/link/generate.h"

#define MAX_ALPHA 10

#define LINK_NAMES "seed rate duration"
#define REQUEST_NAMES \
	"seed requests objects size max-size alpha stride phases hot-objects hot-requests"
#define PAGE_NAMES "seed duration pages page-size samples "

/* The options that each pattern of heat takes. */
static const char *const heat_names[] = {
	[PATTERN_GUPS] = PAGE_NAMES "hot-pages hot-accesses",
	[PATTERN_MOVING_GUPS] = PAGE_NAMES
	"hot-pages hot-accesses move-every moved",
	[PATTERN_ZIPF] = PAGE_NAMES "alpha",
	[PATTERN_FRONTIER] = PAGE_NAMES "hot-pages hot-accesses",
};

static int check_options(const struct invocation *call, const char *kind,
			 const char *names, const char *example)
{
	char subject[64];

	snprintf(subject, sizeof(subject), "the kind %s", kind);
	return check_output(call, example) ?:
		       check_option_names(call, names, subject);
}

static int generate_link(struct invocation *call)
{
	const struct options *o = &call->options;
	const char *output = option_text(o, "output");
	struct link_recipe recipe = { .bits_per_second = 8e6,
				      .duration_us = 300 * USEC_PER_SEC };
	struct buffer trace = { 0 };
	struct link *link;
	int err;

	if (read_seed(call, &recipe.seed) ||
	    option_real(o, "rate", QUANTITY_RATE, 1e5, 1e9,
			&recipe.bits_per_second) ||
	    option_integer(o, "duration", QUANTITY_TIME, USEC_PER_SEC,
			   LINK_MAX_PERIOD_US, &recipe.duration_us))
		return ERR_INPUT;
	link = link_generate(&recipe);
	err = link_to_mahimahi(link, &trace);
	if (!err)
		err = file_write(output, trace.data, trace.size);
	if (!err && strcmp(output, "-") != 0)
		describe_link(call, output, link);
	buffer_free(&trace);
	link_free(link);
	return err;
}

static int read_sizes(const struct options *o, struct recipe *recipe)
{
	if (option_integer(o, "size", QUANTITY_SIZE, 1, TRACE_MAX_OBJECT_BYTES,
			   &recipe->min_size))
		return ERR_INPUT;
	recipe->max_size = recipe->min_size;
	return option_integer(o, "max-size", QUANTITY_SIZE, recipe->min_size,
			      TRACE_MAX_OBJECT_BYTES, &recipe->max_size);
}

static int generate_requests(struct invocation *call, const char *kind)
{
	const struct options *o = &call->options;
	const struct recipe *builtin = builtin_recipe(kind);
	struct recipe recipe = builtin ? *builtin : default_recipe;
	struct trace *trace;

	if (!builtin)
		recipe.kind = kind;
	if (read_seed(call, &recipe.seed) || read_sizes(o, &recipe) ||
	    option_integer(o, "requests", QUANTITY_COUNT, 1, RECIPE_MAX_COUNT,
			   &recipe.requests) ||
	    option_integer(o, "objects", QUANTITY_COUNT, 1, RECIPE_MAX_COUNT,
			   &recipe.objects) ||
	    option_integer(o, "stride", QUANTITY_COUNT, 1, RECIPE_MAX_STRIDE,
			   &recipe.stride) ||
	    option_integer(o, "phases", QUANTITY_COUNT, 1, RECIPE_MAX_COUNT,
			   &recipe.phases) ||
	    option_real(o, "alpha", QUANTITY_NUMBER, 0, MAX_ALPHA,
			&recipe.alpha) ||
	    option_real(o, "hot-objects", QUANTITY_FRACTION, 0, 1,
			&recipe.hot_objects) ||
	    option_real(o, "hot-requests", QUANTITY_FRACTION, 0, 1,
			&recipe.hot_requests) ||
	    trace_generate(kind, &recipe, &trace))
		return ERR_INPUT;
	return save_requests(call, trace);
}

static int run_generate(struct invocation *call)
{
	const struct options *options = &call->options;
	const char *kind = options->nr_operands ? options->operands[0] :
						  "cellular";
	int pattern = find_heat_pattern(kind);

	if (!strcmp(kind, "cellular"))
		return check_options(call, kind, LINK_NAMES, "-o lte.trace") ?:
			       generate_link(call);
	if (pattern >= 0)
		return check_options(call, kind, heat_names[pattern], "-o gups.pages") ?:
			       generate_recording(call, pattern);
	return check_options(call, kind, REQUEST_NAMES, "-o trace.zst") ?:
		       generate_requests(call, kind);
}

static const struct option_spec generate_options[] = {
	{ "output", "FILE",
	  "a Mahimahi trace for a link; else as trace convert\n"
	  "writes it; - for the standard output",
	  'o', false },
	SEED_OPTION,
	{ "rate", "RATE", "cellular: the mean (8mbit)", 0, false },
	{ "duration", "TIME", "of a link (5m) or a recording (1m)", 0, false },
	{ "requests", "N", "in the trace (100000)", 0, false },
	{ "objects", "N", "to draw from, in a loop, or in a phase (10000)", 0,
	  false },
	{ "size", "SIZE", "of an object (1)", 0, false },
	{ "max-size", "SIZE", "spread the sizes from --size up to this", 0,
	  false },
	{ "alpha", "X", "the skew of zipf (1) or zipf-pages (0.99)", 0, false },
	{ "stride", "N", "stride: the step between keys (8)", 0, false },
	{ "phases", "N", "phase-shift: the number of working sets (5)", 0,
	  false },
	{ "hot-objects", "P%", "hot-set: its share of the objects (10%)", 0,
	  false },
	{ "hot-requests", "P%", "hot-set: its share of the requests (90%)", 0,
	  false },
	{ "pages", "N", "in a recording (4096)", 0, false },
	{ "page-size", "SIZE", "of those (2MiB)", 0, false },
	{ "samples", "X", "of the mean page in a window (2)", 0, false },
	{ "hot-pages", "P%", "the hot range's share of the pages (10%)", 0,
	  false },
	{ "hot-accesses", "P%", "its share of the accesses (90%)", 0, false },
	{ "move-every", "TIME", "moving-gups: between moves (15s)", 0, false },
	{ "moved", "P%", "moving-gups: of the hot range, in a move (50%)", 0,
	  false },
	{ 0 },
};

const struct verb trace_generate_verb = {
	.name = "trace generate",
	.summary = "make a cellular-like link, requests or page accesses",
	.usage = "[KIND] -o FILE [options]",
	.examples =
		"  whet trace generate cellular --rate 10mbit --seed 2 -o lte.trace\n"
		"  whet trace generate zipf:3+scan --requests 1000000 -o mixed.zst\n"
		"  whet trace generate moving-gups --pages 10000 -o gups.pages\n"
		"\nKIND is cellular (the default), scan, stride, random, hot-set, zipf, loop,\n"
		"phase-shift, mix, kinds with weights as above, or a built-in trace.\n"
		"For a recording of page accesses it is gups, moving-gups, zipf-pages or frontier.\n",
	.options = generate_options,
	.max_operands = 1,
	.run = run_generate,
};
