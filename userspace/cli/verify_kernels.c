// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/json.h"
#include "cli/verify_kernels.h"
#include "guest/debian.h"
#include "guest/guest.h"
#include "loader/guests/guests.h"

#define MAX_TIMEOUT_US (24 * 3600 * USEC_PER_SEC)

struct kernels {
	struct kernel *at;
	size_t count;
};

static int add_kernel(struct kernels *kernels, const char *name)
{
	for (size_t i = 0; i < kernels->count; i++)
		if (!strcmp(kernels->at[i].name, name))
			return 0;
	return kernel_find(name, ARRAY_PUSH(kernels->at, kernels->count));
}

/* Fetching takes a while, so all else that can fail comes first. */
static int check_ahead(const struct options *options)
{
	struct bzimage_header header;
	const char *name;

	for (size_t i = 0; (name = option_item(options, "kernel", i)); i++)
		if (!debian_is_version(name) &&
		    bzimage_read_header(name, &header))
			return ERR_INPUT;
	return guest_require();
}

static int find_kernels(const struct options *options, struct kernels *kernels)
{
	int err = check_ahead(options);
	const char *name;

	for (size_t i = 0; !err && (name = option_item(options, "kernel", i));
	     i++)
		err = add_kernel(kernels, name);
	return err;
}

static void add_json(cJSON *json, const struct kernels *kernels)
{
	cJSON *array = cJSON_AddArrayToObject(json, "kernels");

	for (size_t i = 0; i < kernels->count; i++) {
		const struct kernel *kernel = &kernels->at[i];
		cJSON *item = json_push_object(array);

		cJSON_AddStringToObject(item, "name", kernel->name);
		cJSON_AddStringToObject(item, "release",
					kernel->header.release);
		cJSON_AddStringToObject(item, "image", kernel->image);
	}
}

static bool build_object(const void *plan, size_t index, struct buffer *object,
			 struct verify_result *result)
{
	return verify_plan_build(plan, index, object, result);
}

int verify_on_kernels(struct verify_plan *plan, struct verify_results *results,
		      cJSON *json)
{
	struct kernels kernels = { 0 };
	struct guests_plan guests = {
		.inputs = &plan->inputs,
		.build = &plan->build,
		.build_object = build_object,
		.context = plan,
		.opts = &plan->opts,
		.jobs = plan->jobs,
	};
	int err = option_integer(plan->options, "kernel-timeout", QUANTITY_TIME,
				 1, MAX_TIMEOUT_US, &guests.time_limit_us);

	/* So that Ctrl-C leaves no files behind. */
	interrupt_catch();
	if (!err)
		err = find_kernels(plan->options, &kernels);
	guests.kernels = kernels.at;
	guests.nr_kernels = kernels.count;
	if (!err)
		err = verify_in_guests(&guests, results);
	if (!err && json)
		add_json(json, &kernels);
	for (size_t i = 0; i < kernels.count; i++)
		kernel_free(&kernels.at[i]);
	free(kernels.at);
	return err;
}
