// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "cli/cli.h"
#include "report/library_page.h"
#include "report/page.h"
#include "report/result.h"

static bool is_file_of(const char *folder, const char *name, const char *path)
{
	char *own = xasprintf("%s/%s", folder, name);
	bool is_same = is_same_file(own, path);

	free(own);
	return is_same;
}

static int report_run(struct invocation *call, const char *folder,
		      const char *path)
{
	struct run run;

	if (is_file_of(folder, "run.db", path))
		return fail_input("%s is the run itself; give -o another file",
				  path);
	if (!run_open(folder, &run))
		run.err = page_write(&run, path);
	if (!run.err && call->json) {
		cJSON_AddStringToObject(call->json, "run", folder);
		cJSON_AddBoolToObject(call->json, "finished", !!run.result);
	}
	return run_close(&run);
}

static int report_library(struct invocation *call, const char *folder,
			  const char *path)
{
	struct library library;
	int err;

	if (is_file_of(folder, LIBRARY_FILE, path))
		return fail_input(
			"%s is the library itself; give -o another file", path);
	err = library_read(folder, &library);
	if (!err)
		err = library_page_write(&library, path);
	if (!err && call->json)
		cJSON_AddStringToObject(call->json, "library", folder);
	library_free(&library);
	return err;
}

static int write_report(struct invocation *call, const char *folder,
			const char *path)
{
	bool to_stdout = !strcmp(path, "-");
	int err;

	if (to_stdout && call->json)
		return fail_input(
			"-j and -o - both want the standard output; give -o a file");
	err = is_library(folder) ? report_library(call, folder, path) :
				   report_run(call, folder, path);
	if (!err && call->json)
		cJSON_AddStringToObject(call->json, "report", path);
	else if (!err && !to_stdout)
		printf("Wrote %s.\n", path);
	return err;
}

static int run_report(struct invocation *call)
{
	const char *output = option_text(&call->options, "output");
	char *folder = run_folder(call->options.operands[0]),
	     *usual = xasprintf("%s/" REPORT_FILE, folder);
	int err = write_report(call, folder, output ? output : usual);

	free(usual);
	free(folder);
	return err;
}

static const struct option_spec options[] = {
	{ "output", "FILE", "where to write it, or - (RUN/" REPORT_FILE ")",
	  'o', false },
	{ 0 },
};

const struct verb report_verb = {
	.name = "report",
	.summary =
		"write the page of a library, or of a run, even one under way",
	.usage = "RUN|LIB [-o FILE]",
	.examples = "  whet report run\n"
		    "  whet report run -o lte.html\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_report,
};
