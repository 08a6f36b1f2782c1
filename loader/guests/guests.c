// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/pool.h"
#include "base/tree.h"
#include "loader/guests/boot.h"
#include "loader/guests/depot.h"
#include "loader/guests/stock.h"
#include "loader/verify/result_json.h"

/* What a kernel's worker tells, besides the results in the depot. */
struct ending {
	bool has_failed_module;
	char failure[1024]; /* "" if the guest ran to its end */
};

static int run_guest(void *context, size_t kernel, void *result)
{
	struct ending *ending = result;

	if (boot_and_verify(context, kernel, &ending->has_failed_module))
		snprintf(ending->failure, sizeof(ending->failure), "%s",
			 last_error());
	return 0;
}

static int run_guests(struct boot_order *order, struct ending *endings)
{
	const struct pool pool = {
		.nr_jobs = order->plan->nr_kernels,
		.run = run_guest,
		.context = order,
		.result_size = sizeof(*endings),
		.workers = order->plan->jobs,
	};
	int err = pool_run(&pool, endings, NULL);

	return !err && interrupted() ? fail_machine("interrupted") : err;
}

/* Gives a result for each object, come what may. */
static void read_results(const struct boot_order *order, size_t kernel,
			 const struct ending *ending,
			 struct verify_results *results)
{
	struct buffer text = { 0 };
	cJSON *document = NULL;

	if (!depot_get(order->depot, DEPOT_RESULTS, kernel, &text))
		document = cJSON_Parse(buffer_text(&text));
	if (!verify_results_from_json(document, results) ||
	    results->count != order->nr_inputs) {
		verify_results_free(results);
		while (results->count < order->nr_inputs)
			verify_add_fault(verify_results_add(results, "", NULL),
					 NULL, VERIFY_UNVERIFIABLE, NULL,
					 "%.1000s",
					 *ending->failure ? ending->failure :
							    buffer_text(&text));
	}
	cJSON_Delete(document);
	buffer_free(&text);
}

/* A guest advises --kernel, and does not know whether modules were at hand. */
static void mend_remedy(struct verify_fault *fault, const struct kernel *kernel)
{
	char *remedy;

	if (!kernel->root)
		remedy = xasprintf(
			"use another kernel; or if one of its modules has it, put those in lib/modules/%s beside the image",
			kernel->header.release);
	else if (fault->remedy && strstr(fault->remedy, "--kernel"))
		remedy = xstrdup(
			"check the name; if it is right, do without it, or require a kernel that has it");
	else
		return;
	free(fault->remedy);
	fault->remedy = remedy;
}

/* The kernel was asked for by name, so what it lacks is the program's fault. */
static void blame_program(struct verify_result *result,
			  struct verify_fault *fault,
			  const struct kernel *kernel)
{
	fault->verdict = VERIFY_REJECTED;
	for (size_t i = 0; i < result->nr_programs; i++)
		if (result->programs[i].verdict == VERIFY_UNVERIFIABLE &&
		    (!fault->program ||
		     verify_fault_is_of(fault, &result->programs[i])))
			result->programs[i].verdict = VERIFY_REJECTED;
	mend_remedy(fault, kernel);
}

/* In the guest, the file had a number for a name, and the kernel none. */
static void adopt(struct verify_result *result, const char *file,
		  const struct kernel *kernel, bool may_blame)
{
	free(result->file);
	result->file = xstrdup(file);
	result->kernel = xstrdup(kernel->name);
	for (size_t i = 0; i < result->nr_faults; i++) {
		struct verify_fault *fault = &result->faults[i];
		char *source = fault->file;

		fault->file = NULL;
		if (source)
			verify_fault_set_file(result, fault, source);
		free(source);
		if (fault->kernel_lacks && may_blame)
			blame_program(result, fault, kernel);
	}
}

static struct verify_result *move_result(struct verify_results *to,
					 struct verify_result *from)
{
	struct verify_result *moved = ARRAY_PUSH(to->at, to->count);

	*moved = *from;
	*from = (struct verify_result){ 0 };
	return moved;
}

static void gather(const struct boot_order *order, const struct ending *endings,
		   struct verify_results *built, struct verify_results *results)
{
	const struct guests_plan *plan = order->plan;
	struct verify_results *found = xcalloc(plan->nr_kernels,
					       sizeof(*found));
	size_t object = 0;

	for (size_t k = 0; k < plan->nr_kernels; k++)
		read_results(order, k, &endings[k], &found[k]);
	for (size_t i = 0; i < built->count; i++) {
		const struct verify_input *input = &plan->inputs->at[i];

		if (object == order->nr_inputs || order->inputs[object] != i) {
			move_result(results, &built->at[i]);
			continue;
		}
		/* A policy cannot help what its scaffold needs. */
		for (size_t k = 0; k < plan->nr_kernels; k++)
			adopt(move_result(results, &found[k].at[object]),
			      input->path, &plan->kernels[k],
			      input->kind != INPUT_POLICY &&
				      !endings[k].has_failed_module);
		object++;
	}
	for (size_t k = 0; k < plan->nr_kernels; k++)
		verify_results_free(&found[k]);
	free(found);
}

static int verify_stock(const struct guests_plan *plan, const char *depot,
			struct verify_results *built,
			struct verify_results *results)
{
	struct ending *endings = xcalloc(plan->nr_kernels, sizeof(*endings));
	struct boot_order order = { .plan = plan, .depot = depot };
	int err;

	for (size_t i = 0; i < built->count; i++)
		if (!built->at[i].nr_faults &&
		    depot_has(depot, DEPOT_OBJECT, i))
			*ARRAY_PUSH(order.inputs, order.nr_inputs) = i;
	err = order.nr_inputs ? run_guests(&order, endings) : 0;
	if (!err)
		gather(&order, endings, built, results);
	free(order.inputs);
	free(endings);
	return err;
}

int verify_in_guests(const struct guests_plan *plan,
		     struct verify_results *results)
{
	struct verify_results built = { 0 };
	char *depot;
	int err = tree_make_scratch(&depot);

	if (!err)
		err = stock_depot(plan, depot, &built);
	if (!err)
		err = verify_stock(plan, depot, &built, results);
	verify_results_free(&built);
	tree_remove(depot);
	free(depot);
	return err;
}
