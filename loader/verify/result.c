// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "loader/verify/result.h"

const char *const verify_verdicts[] = {
	[VERIFY_OK] = "ok",
	[VERIFY_OVER_LIMIT] = "over-limit",
	[VERIFY_REGRESSED] = "regressed",
	[VERIFY_REJECTED] = "rejected",
	[VERIFY_UNVERIFIABLE] = "unverifiable",
	[VERIFY_UNREADABLE] = "unreadable",
	NULL,
};

static char *copy_of(const char *text)
{
	return text ? xstrdup(text) : NULL;
}

struct verify_result *verify_results_add(struct verify_results *results,
					 const char *file, const char *kernel)
{
	struct verify_result *result = ARRAY_PUSH(results->at, results->count);

	result->file = xstrdup(file);
	result->kernel = copy_of(kernel);
	return result;
}

struct verify_program *verify_add_program(struct verify_result *result,
					  const char *name, const char *section,
					  const char *type)
{
	struct verify_program *program = ARRAY_PUSH(result->programs,
						    result->nr_programs);

	program->name = xstrdup(name);
	program->section = copy_of(section);
	program->type = copy_of(type);
	return program;
}

struct verify_fault *verify_add_fault(struct verify_result *result,
				      struct verify_program *program,
				      enum verify_verdict verdict,
				      const char *remedy, const char *format,
				      ...)
{
	struct verify_fault *fault = ARRAY_PUSH(result->faults,
						result->nr_faults);
	va_list args;

	va_start(args, format);
	if (vasprintf(&fault->message, format, args) < 0)
		out_of_memory();
	va_end(args);
	fault->verdict = verdict;
	fault->remedy = copy_of(remedy);
	if (program) {
		fault->program = xstrdup(program->name);
		program->verdict = MAX(program->verdict, verdict);
	}
	return fault;
}

const char *verify_short_path(const char *path)
{
	char *here = *path == '/' ? getcwd(NULL, 0) : NULL;

	if (here && has_prefix(path, here) && path[strlen(here)] == '/')
		path += strlen(here) + 1;
	free(here);
	while (has_prefix(path, "./"))
		path += 1 + strspn(path + 1, "/");
	return path;
}

void verify_fault_set_file(const struct verify_result *result,
			   struct verify_fault *fault, const char *path)
{
	path = verify_short_path(path);
	free(fault->file);
	fault->file = NULL;
	if (strcmp(path, verify_short_path(result->file)) != 0)
		fault->file = xstrdup(path);
}

void verify_add_error(struct verify_result *result, int err,
		      const struct diagnostics *diagnostics)
{
	enum verify_verdict verdict = VERIFY_REJECTED;

	if (err != ERR_REJECTED)
		verdict = err == ERR_INPUT ? VERIFY_UNREADABLE :
					     VERIFY_UNVERIFIABLE;
	if (!diagnostics || !diagnostics->count) {
		verify_add_fault(result, NULL, verdict, NULL, "%s",
				 last_error());
		return;
	}
	for (size_t i = 0; i < diagnostics->count; i++) {
		const struct diagnostic *entry = &diagnostics->at[i];
		struct verify_fault *fault =
			verify_add_fault(result, NULL, verdict, entry->remedy,
					 "%s", entry->message);

		fault->line = entry->line;
		fault->column = entry->column;
	}
}

bool verify_fault_is_of(const struct verify_fault *fault,
			const struct verify_program *program)
{
	if (!program || !fault->program)
		return !program && !fault->program;
	return !strcmp(fault->program, program->name);
}

enum verify_verdict verify_result_verdict(const struct verify_result *result)
{
	enum verify_verdict worst = VERIFY_OK;

	for (size_t i = 0; i < result->nr_faults; i++)
		worst = MAX(worst, result->faults[i].verdict);
	return worst;
}

int verify_results_status(const struct verify_results *results)
{
	enum verify_verdict worst = VERIFY_OK;

	for (size_t i = 0; i < results->count; i++)
		worst = MAX(worst, verify_result_verdict(&results->at[i]));
	if (worst == VERIFY_UNREADABLE)
		return ERR_INPUT;
	if (worst == VERIFY_UNVERIFIABLE)
		return ERR_MACHINE;
	return worst == VERIFY_OK ? 0 : ERR_REJECTED;
}

static void free_program(struct verify_program *program)
{
	free(program->name);
	free(program->section);
	free(program->type);
	free(program->stack_depths);
	free(program->log);
}

static void free_fault(struct verify_fault *fault)
{
	free(fault->program);
	free(fault->file);
	free(fault->source);
	free(fault->message);
	free(fault->remedy);
}

void verify_result_free(struct verify_result *result)
{
	for (size_t i = 0; i < result->nr_programs; i++)
		free_program(&result->programs[i]);
	for (size_t i = 0; i < result->nr_faults; i++)
		free_fault(&result->faults[i]);
	words_free(&result->settings);
	free(result->file);
	free(result->kernel);
	free(result->programs);
	free(result->faults);
}

void verify_results_free(struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++)
		verify_result_free(&results->at[i]);
	free(results->at);
	*results = (struct verify_results){ 0 };
}
