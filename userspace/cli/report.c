// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/error.h"
#include "cli/cli.h"
#include "report/page.h"
#include "report/result.h"

static bool is_database_of(const char *folder, const char *path)
{
	char *database = xasprintf("%s/run.db", folder);
	struct stat a, b;
	bool is_same = !stat(database, &a) && !stat(path, &b) &&
		       a.st_dev == b.st_dev && a.st_ino == b.st_ino;

	free(database);
	return is_same;
}

static int write_report(struct invocation *call, const char *folder,
			const char *path)
{
	bool to_stdout = !strcmp(path, "-");
	struct run run;

	if (to_stdout && call->json)
		return fail_input(
			"-j and -o - both want the standard output; give -o a file");
	if (is_database_of(folder, path))
		return fail_input("%s is the run itself; give -o another file",
				  path);
	if (!run_open(folder, &run))
		run.err = page_write(&run, path);
	if (!run.err && call->json) {
		cJSON_AddStringToObject(call->json, "run", folder);
		cJSON_AddStringToObject(call->json, "report", path);
		cJSON_AddBoolToObject(call->json, "finished", !!run.result);
	} else if (!run.err && !to_stdout) {
		printf("Wrote %s.\n", path);
	}
	return run_close(&run);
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
	.summary = "write a run's page, also while it is under way",
	.usage = "RUN [-o FILE]",
	.examples = "  whet report run\n"
		    "  whet report run -o lte.html\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_report,
};
