// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/trace_output.h"
#include "cli/trace_pages.h"
#include "tasks/tier/recording/profile.h"
#include "tasks/tier/recording/table.h"

#define MAX_SAMPLES 10000
#define MAX_ALPHA 10

static void print_recording(const char *file, const struct recording *recording,
			    const struct recording_profile *profile)
{
	double page_size = (double)recording->page_size;

	printf("%s: a recording of page accesses\n", file);
	printf("  command    %s\n", recording->command);
	printf("  source     %s\n", source_name(recording->source));
	printf("  page size  %s\n", size_format(page_size).text);
	printf("  windows    %zu, in %.1f s\n", recording->nr_windows,
	       profile->seconds);
	printf("  footprint  %zu pages (%s)\n", recording->most_pages,
	       size_format(page_size * (double)recording->most_pages).text);
	printf("  counts     %llu", recording->accesses);
	if (profile->knows_writes)
		printf(", %.0f%% of them writes", 100 * profile->write_share);
	printf("\n  skew       the hottest 1/8 of the pages has %.0f%% of the accesses, and 1/4 has %.0f%%\n",
	       100 * profile->eighth_share, 100 * profile->quarter_share);
	if (!isnan(profile->drift))
		printf("  drift      that 1/8 loses %.0f%% of them in %d windows\n",
		       100 * profile->drift, SPAN_WINDOWS);
}

void describe_recording(struct invocation *call, const char *file,
			const struct recording *recording)
{
	struct recording_profile profile = recording_profile(recording);
	double page_size = (double)recording->page_size;
	double pages = (double)recording->most_pages;
	cJSON *json = call->json;

	if (!json) {
		print_recording(file, recording, &profile);
		return;
	}
	cJSON_AddStringToObject(json, "file", file);
	cJSON_AddStringToObject(json, "format", "recording");
	cJSON_AddStringToObject(json, "command", recording->command);
	cJSON_AddStringToObject(json, "source", source_name(recording->source));
	cJSON_AddNumberToObject(json, "page_size", page_size);
	cJSON_AddNumberToObject(json, "windows", (double)recording->nr_windows);
	cJSON_AddNumberToObject(json, "seconds", profile.seconds);
	cJSON_AddNumberToObject(json, "pages", pages);
	cJSON_AddNumberToObject(json, "footprint", pages * page_size);
	cJSON_AddNumberToObject(json, "counts", (double)recording->accesses);
	/* cJSON prints NAN as null. */
	cJSON_AddNumberToObject(json, "write_share",
				profile.knows_writes ? profile.write_share :
						       NAN);
	cJSON_AddNumberToObject(json, "eighth_share", profile.eighth_share);
	cJSON_AddNumberToObject(json, "quarter_share", profile.quarter_share);
	cJSON_AddNumberToObject(json, "drift", profile.drift);
}

int load_pages(struct invocation *call, struct stream *stream, bool as_table,
	       struct recording **recording)
{
	bool is_recording, is_table;
	int err = recording_detect(stream, &is_recording) ?:
			  recording_detect_table(stream, &is_table);

	*recording = NULL;
	if (err)
		return err;
	/* By its name too, so that one whose start is damaged is refused. */
	if (is_recording || (has_suffix(stream->name, RECORDING_SUFFIX) &&
			     !option_text(&call->options, "format")))
		return check_option_names(call, "", "a recording") ?:
			       recording_read(stream, recording);
	if (!is_table && !as_table)
		return 0;
	return check_option_names(call, "source period page-size", "a table of page accesses") ?:
		       recording_read_table(stream, &call->options, recording);
}

/* As a.csv or a.txt.gz. */
static bool names_table(const char *path)
{
	const struct codec *codec = codec_by_name(path);
	char *plain = xstrdup(path);
	bool is_table;

	plain[strlen(plain) - (codec ? strlen(codec->suffix) : 0)] = '\0';
	is_table = has_suffix(plain, ".csv") || has_suffix(plain, ".txt");
	free(plain);
	return is_table;
}

int save_recording(struct invocation *call, struct recording *recording)
{
	const char *output = option_text(&call->options, "output");
	int err = names_table(output) ?
			  recording_save_table(recording, output) :
			  recording_save(recording, output);

	if (!err && strcmp(output, "-") != 0)
		describe_recording(call, output, recording);
	recording_free(recording);
	return err;
}

int find_heat_pattern(const char *kind)
{
	for (int i = 0; heat_pattern_names[i]; i++)
		if (!strcmp(kind, heat_pattern_names[i]))
			return i;
	return -1;
}

static int read_windows(const struct options *options, const char *name,
			s64 *windows)
{
	s64 time_us = *windows * WINDOW_US;
	int err = option_integer(options, name, QUANTITY_TIME, WINDOW_US,
				 (s64)RECORDING_MAX_WINDOWS * WINDOW_US,
				 &time_us);

	*windows = time_us / WINDOW_US;
	return err;
}

int generate_recording(struct invocation *call, enum heat_pattern pattern)
{
	struct heat_recipe recipe = default_heat_recipe;
	const struct options *o = &call->options;
	struct recording *recording;

	recipe.pattern = pattern;
	if (read_seed(call, &recipe.seed) ||
	    page_size_option(o, &recipe.page_size) ||
	    read_windows(o, "duration", &recipe.windows) ||
	    read_windows(o, "move-every", &recipe.move_every) ||
	    option_integer(o, "pages", QUANTITY_COUNT, 1, WINDOW_MAX_PAGES,
			   &recipe.pages) ||
	    option_real(o, "samples", QUANTITY_NUMBER, 1.0 / MAX_SAMPLES,
			MAX_SAMPLES, &recipe.samples) ||
	    option_real(o, "hot-pages", QUANTITY_FRACTION, 0, 1,
			&recipe.hot_pages) ||
	    option_real(o, "hot-accesses", QUANTITY_FRACTION, 0, 1,
			&recipe.hot_accesses) ||
	    option_real(o, "moved", QUANTITY_FRACTION, 0, 1, &recipe.moved) ||
	    option_real(o, "alpha", QUANTITY_NUMBER, 0, MAX_ALPHA,
			&recipe.alpha) ||
	    recording_generate(&recipe, &recording))
		return ERR_INPUT;
	return save_recording(call, recording);
}
