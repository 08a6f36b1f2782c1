// SPDX-License-Identifier: MIT
/*
 * A pool's results have one size, and these do not. So workers write them as
 * JSON to a file in memory, each into a stretch of it that it has reserved.
 */
#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "base/process.h"
#include "loader/verify/batch.h"
#include "loader/verify/result_json.h"

struct batch {
	const struct verify_inputs *inputs;
	verify_job_fn *job;
	void *context;
	int fd;
	atomic_size_t *reserved; /* shared */
};

struct stretch {
	size_t start, size;
};

static int run_job(void *context, size_t index, void *out)
{
	const struct batch *batch = context;
	struct verify_results results = { 0 };
	cJSON *document = cJSON_CreateObject();
	struct stretch *stretch = out;
	ssize_t written;
	char *text;

	batch->job(batch->context, index,
		   verify_results_add(&results, batch->inputs->at[index].path,
				      NULL));
	verify_results_to_json(&results, document);
	text = cJSON_PrintUnformatted(document);
	if (!text)
		out_of_memory();
	stretch->size = strlen(text);
	stretch->start = atomic_fetch_add(batch->reserved, stretch->size);
	written = pwrite(batch->fd, text, stretch->size, (off_t)stretch->start);
	free(text);
	cJSON_Delete(document);
	verify_results_free(&results);
	return written < 0 ? fail_machine("cannot keep a result: %s",
					  strerror(errno)) :
			     0;
}

static bool collect(int fd, const struct stretch *stretch,
		    struct verify_results *results)
{
	char *text = xcalloc(stretch->size + 1, 1);
	cJSON *document = NULL;
	bool is_whole;

	if (pread(fd, text, stretch->size, (off_t)stretch->start) > 0)
		document = cJSON_Parse(text);
	is_whole = verify_results_from_json(document, results);
	cJSON_Delete(document);
	free(text);
	return is_whole;
}

/* libbpf trusts what it reads, so a damaged object is the likely cause. */
static void add_crash(const struct verify_input *input,
		      struct verify_results *results)
{
	struct verify_result *result = verify_results_add(results, input->path,
							  NULL);

	if (input->kind == INPUT_OBJECT)
		verify_add_fault(
			result, NULL, VERIFY_UNREADABLE, "build it again",
			"reading it crashed libbpf, so it is probably damaged");
	else
		verify_add_fault(result, NULL, VERIFY_UNVERIFIABLE,
				 "try a lower --jobs",
				 "its worker crashed or ran out of memory");
}

static int run_all(struct batch *batch, unsigned int workers,
		   struct verify_results *results)
{
	size_t count = batch->inputs->count;
	struct stretch *stretches = xcalloc(count + 1, sizeof(*stretches));
	enum job_status *status = xcalloc(count + 1, sizeof(*status));
	const struct pool pool = {
		.nr_jobs = count,
		.run = run_job,
		.context = batch,
		.result_size = sizeof(*stretches),
		.workers = workers,
	};
	int err = pool_run(&pool, stretches, status);

	for (size_t i = 0; !err && i < count; i++) {
		if (status[i] == JOB_SKIPPED)
			err = fail_machine("interrupted");
		else if (status[i] != JOB_DONE ||
			 !collect(batch->fd, &stretches[i], results))
			add_crash(&batch->inputs->at[i], results);
	}
	free(status);
	free(stretches);
	return err;
}

int verify_batch(const struct verify_inputs *inputs, unsigned int workers,
		 verify_job_fn *job, void *context,
		 struct verify_results *results)
{
	struct batch batch = { inputs, job, context, memory_file(NULL, 0),
			       NULL };
	int err;

	if (batch.fd < 0)
		return batch.fd;
	batch.reserved = mmap(NULL, sizeof(*batch.reserved),
			      PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (batch.reserved == MAP_FAILED)
		out_of_memory();
	err = run_all(&batch, workers, results);
	munmap(batch.reserved, sizeof(*batch.reserved));
	close(batch.fd);
	return err;
}
