// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "base/process.h"
#include "loader/guests/depot.h"
#include "loader/guests/needs.h"
#include "loader/guests/stock.h"
#include "loader/verify/batch.h"

struct stocking {
	const struct guests_plan *plan;
	const char *depot;
	/* Of the first attempt to build, during a later one; else NULL. */
	const struct verify_results *first;
};

static int put_types_of(const char *depot, size_t index,
			const struct buffer *vmlinux)
{
	int fd = memory_file(vmlinux->data, vmlinux->size), err = 0;
	const void *types;
	struct btf *btf;
	char *path;
	u32 size;

	if (fd < 0)
		return fd;
	path = xasprintf("/proc/self/fd/%d", fd);
	libbpf_set_print(NULL);
	btf = btf__parse_elf(path, NULL);
	types = btf ? btf__raw_data(btf, &size) : NULL;
	if (types)
		err = depot_put(depot, DEPOT_TYPES, index, types, size);
	btf__free(btf);
	free(path);
	close(fd);
	return err;
}

/* This also finds a damaged image, which would hang in its guest. */
static int put_types(void *context, size_t index, void *result)
{
	const struct stocking *stocking = context;
	const struct kernel *kernel = &stocking->plan->kernels[index];
	struct buffer vmlinux = { 0 };
	int err = bzimage_unpack(kernel->image, &kernel->header, &vmlinux);

	if (!err && vmlinux.size)
		err = put_types_of(stocking->depot, index, &vmlinux);
	buffer_free(&vmlinux);
	return err;
}

static int put_all_types(struct stocking *stocking)
{
	char *unused = xcalloc(stocking->plan->nr_kernels, 1);
	const struct pool pool = {
		.nr_jobs = stocking->plan->nr_kernels,
		.run = put_types,
		.context = stocking,
		.result_size = 1,
		.workers = stocking->plan->jobs,
	};
	int err = pool_run(&pool, unused, NULL);

	free(unused);
	return err;
}

static int put_needs(const char *depot, size_t index,
		     const struct buffer *object)
{
	struct buffer needs = { 0 };
	int err;

	needs_of_object(object, &needs);
	err = depot_put(depot, DEPOT_NEEDS, index, buffer_text(&needs),
			needs.size);
	buffer_free(&needs);
	return err;
}

static bool did_not_compile(const struct verify_input *input,
			    const struct verify_result *result)
{
	return input->kind == INPUT_BPF_C &&
	       verify_result_verdict(result) == VERIFY_REJECTED;
}

static void put_object(void *context, size_t index,
		       struct verify_result *result)
{
	const struct stocking *stocking = context;
	const struct guests_plan *plan = stocking->plan;
	const struct verify_input *input = &plan->inputs->at[index];
	struct buffer object = { 0 };
	int err = 0;

	if (stocking->first &&
	    !did_not_compile(input, &stocking->first->at[index]))
		return;
	if (plan->build_object(plan->context, index, &object, result)) {
		err = depot_put(stocking->depot, DEPOT_OBJECT, index,
				buffer_text(&object), object.size);
		/* No scaffold needs a module to be verified. */
		if (!err && input->kind != INPUT_POLICY)
			err = put_needs(stocking->depot, index, &object);
	}
	if (err)
		verify_add_error(result, err, NULL);
	buffer_free(&object);
}

static int put_objects(struct stocking *stocking, const char *types,
		       struct verify_results *built)
{
	const struct guests_plan *plan = stocking->plan;
	int err;

	plan->build->btf = types;
	err = verify_build_begin(plan->build, plan->inputs) ?:
		      verify_batch(plan->inputs, plan->jobs, put_object,
				   stocking, built);
	verify_build_end(plan->build);
	plan->build->btf = NULL;
	return err;
}

/* What does not compile may use a member that only an older kernel has. */
static int put_remaining_objects(struct stocking *stocking, const char *types,
				 struct verify_results *built)
{
	struct verify_results again = { 0 };
	int err;

	stocking->first = built;
	err = put_objects(stocking, types, &again);
	for (size_t i = 0; !err && i < built->count; i++) {
		struct verify_result failed = built->at[i];

		if (!did_not_compile(&stocking->plan->inputs->at[i], &failed) ||
		    again.at[i].nr_faults)
			continue;
		built->at[i] = again.at[i];
		again.at[i] = failed;
	}
	verify_results_free(&again);
	return err;
}

static int newest_first(const void *a, const void *b, void *context)
{
	const struct kernel *kernels = context;

	return strverscmp(kernels[*(const size_t *)b].header.release,
			  kernels[*(const size_t *)a].header.release);
}

/* The paths of the kernels' types, from the newest. */
static void list_types(const struct guests_plan *plan, const char *depot,
		       struct words *types)
{
	size_t *order = xcalloc(plan->nr_kernels, sizeof(*order));

	for (size_t i = 0; i < plan->nr_kernels; i++)
		order[i] = i;
	qsort_r(order, plan->nr_kernels, sizeof(*order), newest_first,
		(void *)plan->kernels);
	for (size_t i = 0; i < plan->nr_kernels; i++)
		if (depot_has(depot, DEPOT_TYPES, order[i]))
			words_add(types,
				  depot_path(depot, DEPOT_TYPES, order[i]));
	free(order);
}

/* As it would be shipped, one object serves all kernels, through CO-RE. */
int stock_depot(const struct guests_plan *plan, const char *depot,
		struct verify_results *built)
{
	struct stocking stocking = { .plan = plan, .depot = depot };
	struct words types = { 0 };
	int err = put_all_types(&stocking);

	list_types(plan, depot, &types);
	if (!err)
		err = put_objects(&stocking, types.count ? types.at[0] : NULL,
				  built);
	for (size_t i = 1; !err && i < types.count; i++)
		err = put_remaining_objects(&stocking, types.at[i], built);
	words_free(&types);
	return err;
}
