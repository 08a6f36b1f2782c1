// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/json.h"
#include "base/process.h"
#include "base/random.h"
#include "base/sandbox.h"
#include "base/tree.h"
#include "instance/searches.h"
#include "search/island.h"
#include "search/islands.h"

struct batch {
	const struct survey *survey;
	const struct search_orders *orders;
	struct finding *findings;
	size_t count;
	char *folder;
};

static u64 hash_text(u64 hash, const char *text)
{
	return hash_combine(hash, hash_bytes(text, strlen(text)));
}

/* A value that names a file stands for that version of it. */
static u64 hash_options(u64 hash, const struct options *options)
{
	for (size_t i = 0; i < options->nr_values; i++) {
		const struct option_value *value = &options->values[i];
		struct stat info;

		hash = hash_text(hash_text(hash, value->name), value->text);
		if (stat(value->text, &info) || !S_ISREG(info.st_mode))
			continue;
		hash = hash_combine(hash, info.st_size);
		hash = hash_combine(hash, info.st_mtim.tv_sec);
		hash = hash_combine(hash, info.st_mtim.tv_nsec);
	}
	return hash;
}

static u64 hash_batch(const struct batch *batch)
{
	u64 hash = hash_text(0, batch->survey->ops->name);

	for (size_t i = 0; i < batch->count; i++)
		hash = hash_text(hash, batch->findings[i].input);
	hash = hash_options(hash, &batch->survey->files);
	return hash_options(hash_options(hash, &batch->survey->options),
			    batch->orders->options);
}

/* With its options in the run, a job is the same command at every attempt. */
static int prepare(const struct batch *batch, size_t index)
{
	const struct task_ops *ops = batch->survey->ops;
	const struct finding *finding = &batch->findings[index];
	const struct options *shared = batch->orders->options;
	struct options options = { 0 };
	struct store *store = NULL;
	int err;

	if (tree_has(finding->run, "run.db"))
		return 0;
	survey_narrow(batch->survey, finding->input, &options);
	for (size_t i = 0; i < shared->nr_values; i++)
		options_add(&options, shared->values[i].name,
			    shared->values[i].text);
	options_add(&options, "verdict", "sim");
	err = share_budget(index, batch->count, &options);
	if (!err)
		err = store_create(finding->run, ops, &options, &store);
	if (!err)
		store_keep(store, true);
	store_close(store);
	options_free(&options);
	return err;
}

static const char *reason_of(const cJSON *result)
{
	const char *reason = json_text(result, "stopped_by");

	return *reason ? reason : "interrupt";
}

static bool is_done(void *context, size_t index)
{
	struct finding *finding = &((struct batch *)context)->findings[index];
	bool was_muted = mute_errors(true);
	struct store *store = NULL;
	char *text = NULL;

	if (!store_visit(finding->run, &store))
		store_read_fact(store, "result", &text);
	store_close(store);
	mute_errors(was_muted);
	cJSON_Delete(finding->result);
	finding->result = cJSON_Parse(text);
	free(text);
	return strcmp(reason_of(finding->result), "interrupt") != 0;
}

static void show_progress(void *context, size_t done, size_t running,
			  size_t waiting)
{
	log_note("Searches: %zu done, %zu running, %zu waiting.", done, running,
		 waiting);
}

static int run_batch(struct batch *batch)
{
	const struct search_orders *orders = batch->orders;
	const char **runs = xcalloc(batch->count, sizeof(*runs));
	struct job_array array = {
		.folder = batch->folder,
		.count = batch->count,
		.processors = orders->jobs,
		.time_us = orders->time_us,
		.arguments = orders->arguments,
		.is_done = is_done,
		.progress = show_progress,
		.context = batch,
	};
	int err;

	if (!orders->jobs && !strcmp(orders->executor->name, "local"))
		array.processors = MAX(processor_count() / MAX(batch->count, 1),
				       1);
	for (size_t i = 0; i < batch->count; i++)
		runs[i] = batch->findings[i].run;
	interrupt_catch();
	for (size_t i = 0; i < orders->secrets->nr_values; i++)
		setenv(orders->secrets->values[i].name,
		       orders->secrets->values[i].text, true);
	err = resume_as_jobs(orders->executor, array, runs);
	wipe_api_keys();
	free(runs);
	if (!err && interrupted())
		return fail_rejected(
			"interrupted; the searches are kept, and the same command goes on with them");
	return err;
}

int searches_run(const struct survey *survey,
		 const struct search_orders *orders, const char *folder,
		 struct finding *findings, size_t count)
{
	struct batch batch = { survey, orders, findings, count, NULL };
	int err = 0;

	batch.folder = xasprintf("%s/%016llx", folder, hash_batch(&batch));
	for (size_t i = 0; !err && i < count; i++) {
		findings[i].run = xasprintf("%s/%zu", batch.folder, i);
		err = prepare(&batch, i);
	}
	if (!err)
		err = run_batch(&batch);
	for (size_t i = 0; !err && i < count; i++)
		if (!strcmp(reason_of(findings[i].result), "model"))
			log_warning(
				"the search on %s lost its models, and ended early; see %s.log",
				findings[i].input, findings[i].run);
	free(batch.folder);
	return err;
}

void finding_free(struct finding *finding)
{
	cJSON_Delete(finding->result);
	free(finding->run);
}
