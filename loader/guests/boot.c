// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/process.h"
#include "guest/guest.h"
#include "guest/qemu.h"
#include "loader/guests/boot.h"
#include "loader/guests/depot.h"
#include "loader/guests/errand.h"
#include "loader/guests/needs.h"

/* Only what the maps of one object touch is taken from the host. */
#define MEMORY_MIB 2048
#define MAX_PROCESSORS 8
#define TIME_LIMIT_US (600 * USEC_PER_SEC)
/* Emulated, a boot takes about 4 s of a processor. */
#define BOOT_LIMIT_US (90 * USEC_PER_SEC)
/* These save a second. The verifier treats root alike with and without them. */
#define KERNEL_ARGUMENTS \
	"mitigations=off cryptomgr.notests nokaslr tsc=reliable"
/* A guest has one stream for its messages and results. */
#define RESULTS_START "{\"results\":"
#define MODULE_FAILED "cannot load the module"

struct luggage {
	struct guest_copy *copies;
	size_t nr_copies;
	struct words paths;	/* owns the strings of @copies */
	struct buffer prologue; /* for the shell, before whet starts */
};

/* Takes both over. Gives the path in the guest. */
static const char *pack(struct luggage *luggage, char *from, char *to,
			bool is_program)
{
	words_add(&luggage->paths, from);
	words_add(&luggage->paths, to);
	*ARRAY_PUSH(luggage->copies, luggage->nr_copies) =
		(struct guest_copy){ from, to, is_program };
	return to;
}

static const char *pack_file(struct luggage *luggage, char *path)
{
	return pack(luggage, path, xasprintf("/%s", basename(path)), false);
}

/* libbpf reads it there, for the variables that are declared __kconfig. */
static void pack_config(struct luggage *luggage, const struct kernel *kernel)
{
	if (kernel->config)
		pack(luggage, xstrdup(kernel->config),
		     xasprintf("/boot/%s", basename(kernel->config)), false);
}

static int find_modules(const struct boot_order *order, size_t kernel,
			struct words *modules)
{
	char *types = depot_path(order->depot, DEPOT_TYPES, kernel);
	struct buffer needs = { 0 };
	int err = 0;

	for (size_t i = 0; !err && i < order->nr_inputs; i++)
		err = depot_get(order->depot, DEPOT_NEEDS, order->inputs[i],
				&needs);
	if (!err)
		needs_find_modules(&needs, &order->plan->kernels[kernel], types,
				   modules);
	buffer_free(&needs);
	free(types);
	return err;
}

static bool is_among(const char *module, const struct words *modules)
{
	for (size_t i = 0; i < modules->count; i++)
		if (!strcmp(basename(module), basename(modules->at[i])))
			return true;
	return false;
}

/* Unwanted ones may fail, as one does for a feature the processor lacks. */
static void put_insmod(struct buffer *script, const char *module,
		       bool is_wanted)
{
	buffer_puts(script, "/insmod ");
	shell_quote(script, module);
	if (is_wanted) {
		buffer_puts(script, " || echo " MODULE_FAILED " ");
		shell_quote(script, basename(module));
	} else {
		buffer_puts(script, " 2>/dev/null");
	}
	buffer_puts(script, "; ");
}

static int pack_modules(struct luggage *luggage, const struct kernel *kernel,
			const struct words *wanted)
{
	char *insmod = modules_find_tool("insmod");
	struct words paths = { 0 };
	int err;

	if (!insmod)
		return ERR_MACHINE;
	pack(luggage, insmod, xstrdup("/insmod"), true);
	err = modules_resolve(kernel, wanted, &paths);
	for (size_t i = 0; i < paths.count; i++) {
		const char *module = pack_file(luggage, xstrdup(paths.at[i]));

		put_insmod(&luggage->prologue, module,
			   is_among(module, wanted));
	}
	words_free(&paths);
	return err;
}

static void write_command(struct words *command, struct luggage *luggage,
			  const struct boot_order *order)
{
	/* By its link, this program can be read even if its folder cannot. */
	const char *whet = pack(luggage, xasprintf("/proc/%d/exe", getpid()),
				xstrdup("/whet"), true);

	words_add(command, xstrdup("/bin/sh"));
	words_add(command, xstrdup("-c"));
	words_add(command, xasprintf("%sexec \"$0\" \"$@\"",
				     buffer_text(&luggage->prologue)));
	words_add(command, xstrdup(whet));
	errand_write(order->plan->opts, command);
	for (size_t i = 0; i < order->nr_inputs; i++) {
		char *object = depot_path(order->depot, DEPOT_OBJECT,
					  order->inputs[i]);

		words_add(command, xstrdup(pack_file(luggage, object)));
	}
	words_add(command, NULL);
}

static int run(const struct boot_order *order, size_t kernel,
	       struct luggage *luggage, struct guest_result *result)
{
	const struct guests_plan *plan = order->plan;
	size_t share = MIN(plan->jobs / plan->nr_kernels, order->nr_inputs);
	/* Emulated processors take turns on one thread. */
	size_t most = qemu_has_kvm() ? MAX_PROCESSORS : 1;
	struct guest guest = {
		.kernel = plan->kernels[kernel].image,
		.kernel_arguments = KERNEL_ARGUMENTS,
		.nodes = { { CLAMP(share, 1, most), MEMORY_MIB } },
		.nr_nodes = 1,
		.folder = "/",
		.time_limit_us = plan->time_limit_us ?: TIME_LIMIT_US,
		.boot_limit_us = plan->time_limit_us ?: BOOT_LIMIT_US,
	};
	struct words command = { 0 };
	int err;

	pack_config(luggage, &plan->kernels[kernel]);
	write_command(&command, luggage, order);
	guest.command = (const char *const *)command.at;
	guest.copies = luggage->copies;
	guest.nr_copies = luggage->nr_copies;
	err = guest_run(&guest, result);
	words_free(&command);
	return err;
}

static int keep_results(const struct boot_order *order, size_t kernel,
			const struct guest_result *result,
			bool *has_failed_module)
{
	const char *output = buffer_text(&result->output);
	const char *json = strstr(output, RESULTS_START);

	if (!json)
		return fail_machine(
			"in the guest, whet ended with status %d and no results: %.500s",
			result->status, output);
	*has_failed_module = memmem(output, json - output, MODULE_FAILED,
				    strlen(MODULE_FAILED));
	if (json != output)
		log_warning("on %s: %.*s", order->plan->kernels[kernel].name,
			    (int)(json - output) - 1, output);
	return depot_put(order->depot, DEPOT_RESULTS, kernel, json,
			 strlen(json));
}

int boot_and_verify(const struct boot_order *order, size_t kernel,
		    bool *has_failed_module)
{
	struct guest_result result = { 0 };
	struct luggage luggage = { 0 };
	struct words modules = { 0 };
	int err = find_modules(order, kernel, &modules);

	if (!err && modules.count)
		err = pack_modules(&luggage, &order->plan->kernels[kernel],
				   &modules);
	if (!err)
		err = run(order, kernel, &luggage, &result);
	if (!err)
		err = keep_results(order, kernel, &result, has_failed_module);
	buffer_free(&result.output);
	words_free(&modules);
	buffer_free(&luggage.prologue);
	words_free(&luggage.paths);
	free(luggage.copies);
	return err;
}
