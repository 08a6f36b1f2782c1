// SPDX-License-Identifier: MIT
/*
 * Workflow commands, which GitHub Actions shows beside the source. A runner
 * obeys any line that begins with "::", so users' text never begins one.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "cli/verify_output.h"
#include "report/legible.h"

static void put_escaped(const char *text, const char *special)
{
	char *shown = legible(text);

	/* It also obeys an older form, "##[", anywhere in a line. */
	for (const char *next = shown; *next; next++)
		if (strchr(special, *next) || has_prefix(next, "#["))
			printf("%%%02X", *next);
		else
			putchar(*next);
	free(shown);
}

static void put_data(const char *text)
{
	put_escaped(text, "%\n");
}

static void put_property(const char *text)
{
	put_escaped(text, "%\n:,");
}

static void put_subject(const struct verify_result *result, const char *program,
			void (*put)(const char *))
{
	if (program) {
		put(program);
		put(" in ");
	}
	put(result->file);
	if (result->kernel) {
		put(" on ");
		put(result->kernel);
	}
}

static void put_annotation(const struct verify_result *result,
			   const struct verify_fault *fault)
{
	fputs("::error file=", stdout);
	put_property(verify_short_path(fault->file ?: result->file));
	if (fault->line)
		printf(",line=%d", fault->line);
	if (fault->line && fault->column)
		printf(",col=%d", fault->column);
	fputs(",title=", stdout);
	put_subject(result, fault->program, put_property);
	printf(" is %s::", verify_verdicts[fault->verdict]);
	put_data(fault->message);
	if (fault->remedy) {
		put_data("\nRemedy: ");
		put_data(fault->remedy);
	}
	putchar('\n');
}

static void put_log(const char *log)
{
	puts("::group::The verifier's log");
	while (*log) {
		size_t length = strcspn(log, "\n");
		char *line = xasprintf("| %.*s", (int)length, log);

		put_escaped(line, "");
		putchar('\n');
		free(line);
		log += length + !!log[length];
	}
	puts("::endgroup::");
}

static void put_program(const struct verify_result *result,
			const struct verify_program *program)
{
	printf("%s: ", verify_verdicts[program->verdict]);
	put_subject(result, program->name, put_data);
	printf(": %u instructions, %u states, %u bytes of stack\n",
	       program->insns, program->states, program->stack);
	if (program->log)
		put_log(program->log);
}

void verify_print_github(const struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++) {
		const struct verify_result *result = &results->at[i];

		if (!result->nr_programs && !result->nr_faults) {
			fputs("ok: ", stdout);
			put_subject(result, NULL, put_data);
			putchar('\n');
		}
		for (size_t j = 0; j < result->nr_programs; j++)
			put_program(result, &result->programs[j]);
		for (size_t j = 0; j < result->nr_faults; j++)
			put_annotation(result, &result->faults[j]);
	}
}
