// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "cli/trace_output.h"
#include "tasks/cache/trace/profile.h"
#include "tasks/cache/trace/save.h"

static s64 longest_outage_us(const struct link *link)
{
	s64 previous_us = link->slots[link->nr_slots - 1].at_us -
			  link->period_us,
	    longest_us = 0;

	for (size_t i = 0; i < link->nr_slots; i++) {
		longest_us = MAX(longest_us,
				 link->slots[i].at_us - previous_us);
		previous_us = link->slots[i].at_us;
	}
	return longest_us;
}

void describe_link(struct invocation *call, const char *file,
		   const struct link *link)
{
	double seconds = (double)link->period_us / USEC_PER_SEC;
	double outage_ms = (double)longest_outage_us(link) / USEC_PER_MSEC;

	if (!call->json) {
		printf("%s: %.6g s at a mean of %.4g Mbit/s; the longest gap is %.6g ms\n",
		       file, seconds, link_rate(link) / 1e6, outage_ms);
		return;
	}
	cJSON_AddStringToObject(call->json, "file", file);
	cJSON_AddNumberToObject(call->json, "seconds", seconds);
	cJSON_AddNumberToObject(call->json, "packets", (double)link->packets);
	cJSON_AddNumberToObject(call->json, "mean_mbps", link_rate(link) / 1e6);
	cJSON_AddNumberToObject(call->json, "longest_gap_ms", outage_ms);
}

static void print_requests(const char *file, const char *format,
			   const struct trace *trace,
			   const struct trace_profile *profile)
{
	printf("%s: %s\n", file, format);
	printf("  requests       %zu\n", trace->nr_requests);
	printf("  objects        %zu\n", trace->nr_objects);
	if (trace->sizes)
		printf("  footprint      %lld bytes (%s)\n", trace->footprint,
		       quantity_format(QUANTITY_SIZE, (double)trace->footprint)
			       .text);
	else
		printf("  footprint      %lld objects\n", trace->footprint);
	printf("  one-hit share  %.1f%% of the objects\n",
	       100 * profile->one_hit_share);
	if (trace->sizes)
		printf("  sizes          %lld to %lld bytes, with a mean of %.1f\n",
		       profile->min_size, profile->max_size,
		       profile->mean_size);
	else
		printf("  sizes          none: each object counts as 1\n");
	printf("  pattern        %s\n", profile->pattern);
}

void describe_requests(struct invocation *call, const char *file,
		       const char *format, const struct trace *trace)
{
	struct trace_profile profile = trace_profile(trace);
	cJSON *json = call->json, *sizes;

	if (!json) {
		print_requests(file, format, trace, &profile);
		return;
	}
	if (!cJSON_HasObjectItem(json, "file"))
		cJSON_AddStringToObject(json, "file", file);
	cJSON_AddStringToObject(json, "format", format);
	cJSON_AddNumberToObject(json, "requests", (double)trace->nr_requests);
	cJSON_AddNumberToObject(json, "objects", (double)trace->nr_objects);
	cJSON_AddNumberToObject(json, "footprint", (double)trace->footprint);
	cJSON_AddNumberToObject(json, "one_hit_share", profile.one_hit_share);
	sizes = cJSON_AddObjectToObject(json, "sizes");
	cJSON_AddNumberToObject(sizes, "min", (double)profile.min_size);
	cJSON_AddNumberToObject(sizes, "mean", profile.mean_size);
	cJSON_AddNumberToObject(sizes, "max", (double)profile.max_size);
	cJSON_AddStringToObject(json, "pattern", profile.pattern);
}

int check_output(const struct invocation *call, const char *example)
{
	if (require_option(call, "output", example))
		return ERR_INPUT;
	if (call->json && !strcmp(option_text(&call->options, "output"), "-"))
		return fail_input(
			"-j and -o - both want the standard output; give -o a file");
	return 0;
}

int check_option_names(const struct invocation *call, const char *names,
		       const char *subject)
{
	for (size_t i = 0; i < call->options.nr_values; i++) {
		const char *name = call->options.values[i].name;

		if (!name_is_listed("output json", name) &&
		    !name_is_listed(names, name))
			return fail_input(
				"--%s does not apply to %s; see --help", name,
				subject);
	}
	return 0;
}

int save_requests(struct invocation *call, struct trace *trace)
{
	const char *output = option_text(&call->options, "output");
	int err = trace_save(trace, output);

	if (!err && strcmp(output, "-") != 0)
		describe_requests(call, output, trace_saved_format(output),
				  trace);
	trace_free(trace);
	return err;
}
