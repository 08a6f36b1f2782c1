// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/process.h"
#include "loader/guests/errand.h"
#include "loader/verify/batch.h"
#include "loader/verify/result_json.h"

/* The words begin with these. Each setting then has those below. */
enum {
	WORD_LOG_LEVEL,
	WORD_TYPE,
	NR_FIRST_WORDS
};
enum {
	WORD_KIND,
	WORD_ASSIGNMENT,
	WORD_ORIGIN,
	NR_SETTING_WORDS
};

struct errand {
	struct verify_opts opts;
	struct verify_inputs inputs;
};

void errand_write(const struct verify_opts *opts, struct words *command)
{
	words_add(command, xstrdup(ERRAND_WORD));
	words_add(command, xasprintf("%d", opts->log_level));
	words_add(command, xstrdup(opts->type ?: ""));
	for (size_t i = 0; i < opts->settings.count; i++) {
		const struct verify_setting *setting = &opts->settings.at[i];

		words_add(command,
			  xstrdup(setting->kind == SETTING_GLOBAL ? "global" :
								    "map"));
		words_add(command,
			  xasprintf("%s=%s", setting->name, setting->value));
		words_add(command, xstrdup(setting->origin));
	}
}

static int read_errand(struct errand *errand, char **word, char **end)
{
	int err = 0;

	if (end - word <= NR_FIRST_WORDS)
		return fail_input(ERRAND_WORD
				  " is whet's own; use verify --kernel");
	errand->opts.log_level = (int)strtol(word[WORD_LOG_LEVEL], NULL, 10);
	errand->opts.type = *word[WORD_TYPE] ? word[WORD_TYPE] : NULL;
	for (word += NR_FIRST_WORDS;
	     !err && end - word > NR_SETTING_WORDS && **word != '/';
	     word += NR_SETTING_WORDS)
		err = verify_settings_add(&errand->opts.settings,
					  strcmp(word[WORD_KIND], "global") ?
						  SETTING_MAP_SIZE :
						  SETTING_GLOBAL,
					  word[WORD_ASSIGNMENT],
					  word[WORD_ORIGIN]);
	for (; !err && word < end; word++)
		verify_inputs_add(&errand->inputs, *word);
	return err;
}

static void verify_one(void *context, size_t index,
		       struct verify_result *result)
{
	const struct errand *errand = context;

	verify_object(&errand->inputs.at[index].contents, &errand->opts,
		      result);
}

static void print_results(const struct verify_results *results)
{
	cJSON *document = cJSON_CreateObject();
	char *text;

	verify_results_to_json(results, document);
	text = cJSON_PrintUnformatted(document);
	if (!text)
		out_of_memory();
	puts(text);
	free(text);
	cJSON_Delete(document);
}

int errand_run(int argc, char **argv)
{
	struct verify_results results = { 0 };
	struct errand errand = { 0 };
	int err = read_errand(&errand, argv, argv + argc);

	if (!err)
		err = verify_batch(&errand.inputs, processor_count(),
				   verify_one, &errand, &results);
	if (!err)
		print_results(&results);
	verify_results_free(&results);
	verify_inputs_free(&errand.inputs);
	verify_settings_free(&errand.opts.settings);
	return err;
}
