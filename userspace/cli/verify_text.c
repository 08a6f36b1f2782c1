// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/table.h"
#include "cli/verify_matrix.h"
#include "cli/verify_output.h"
#include "report/legible.h"

/* The errors of base/ begin with their file. */
static bool names_its_file(const char *message, const char *file)
{
	return has_prefix(message, file) && message[strlen(file)] == ':';
}

static void put_place(struct buffer *text, const struct verify_result *result,
		      const struct verify_fault *fault)
{
	buffer_puts(text, fault->file ?: result->file);
	if (fault->line)
		buffer_printf(text, ":%d:%d", fault->line,
			      MAX(fault->column, 1));
	buffer_puts(text, ": error: ");
}

char *verify_fault_text(const struct verify_result *result,
			const struct verify_fault *fault)
{
	struct buffer text = { 0 };
	char *shown;

	if (!names_its_file(fault->message, result->file))
		put_place(&text, result, fault);
	buffer_puts(&text, fault->message);
	if (fault->source)
		buffer_printf(&text, "\n  %d | %s", fault->line,
			      fault->source + strspn(fault->source, " \t"));
	if (fault->program || fault->file || result->kernel)
		buffer_printf(&text, "\n  in: %s%s%s%s%s", result->file,
			      fault->program ? ", program " : "",
			      fault->program ?: "",
			      result->kernel ? ", on " : "",
			      result->kernel ?: "");
	if (fault->remedy)
		buffer_printf(&text, "\n  remedy: %s", fault->remedy);
	shown = legible(text.data);
	buffer_free(&text);
	return shown;
}

void verify_print_faults(const struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++) {
		const struct verify_result *result = &results->at[i];

		for (size_t j = 0; j < result->nr_faults; j++) {
			char *text = verify_fault_text(result,
						       &result->faults[j]);

			log_note("%s", text);
			free(text);
		}
	}
}

static bool has_baseline(const struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++)
		for (size_t j = 0; j < results->at[i].nr_programs; j++)
			if (results->at[i].programs[j].baseline_insns)
				return true;
	return false;
}

static void begin_row(struct table *table, const char *file,
		      const char *program, const char *verdict)
{
	table_name_cell(table, file);
	table_name_cell(table, program);
	table_name_cell(table, verdict);
}

static void add_figures(struct table *table,
			const struct verify_program *program)
{
	if (program->verdict == VERIFY_UNVERIFIABLE)
		return;
	table_cell(table, "%u", program->insns);
	table_cell(table, "%u", program->states);
	table_cell(table, "%u", program->stack);
	if (!program->baseline_insns)
		return;
	table_cell(table, "%u", program->baseline_insns);
	table_cell(table, "%+.1f%%",
		   100.0 * program->insns / program->baseline_insns - 100);
}

static void add_rows(struct table *table, const struct verify_result *result)
{
	enum verify_verdict verdict = verify_result_verdict(result);
	bool is_shown = false;

	for (size_t i = 0; i < result->nr_programs; i++) {
		const struct verify_program *program = &result->programs[i];

		begin_row(table, result->file, program->name,
			  verify_verdicts[program->verdict]);
		add_figures(table, program);
		table_end_row(table);
		is_shown |= program->verdict == verdict;
	}
	if (is_shown)
		return;
	begin_row(table, result->file, "-", verify_verdicts[verdict]);
	table_end_row(table);
}

static void print_table(const struct verify_results *results)
{
	struct table table = { .text_columns = 3 };

	begin_row(&table, "file", "program", "verdict");
	table_cell(&table, "insns");
	table_cell(&table, "states");
	table_cell(&table, "stack");
	if (has_baseline(results)) {
		table_cell(&table, "baseline");
		table_cell(&table, "change");
	}
	table_end_row(&table);
	for (size_t i = 0; i < results->count; i++)
		add_rows(&table, &results->at[i]);
	table_print(&table);
}

static void print_log(const struct verify_result *result,
		      const struct verify_program *program)
{
	struct buffer text = { 0 };
	char *shown;

	buffer_printf(&text, "The verifier's log of %s, program %s%s%s:\n%s",
		      result->file, program->name,
		      result->kernel ? ", on " : "", result->kernel ?: "",
		      program->log);
	shown = legible(text.data);
	puts(shown);
	free(shown);
	buffer_free(&text);
}

static void print_tally(const struct verify_results *results)
{
	size_t counts[VERIFY_UNREADABLE + 1] = { 0 };
	const char *separator = ":";

	for (size_t i = 0; i < results->count; i++)
		counts[verify_result_verdict(&results->at[i])]++;
	printf("\n%zu %s", results->count,
	       matrix_exists(results) ? "verifications" : "files");
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		if (!counts[i])
			continue;
		printf("%s %zu %s", separator, counts[i], verify_verdicts[i]);
		separator = ",";
	}
	putchar('\n');
}

void verify_print_text(const struct verify_results *results)
{
	for (size_t i = 0; i < results->count; i++)
		for (size_t j = 0; j < results->at[i].nr_programs; j++)
			if (results->at[i].programs[j].log)
				print_log(&results->at[i],
					  &results->at[i].programs[j]);
	if (matrix_exists(results))
		matrix_print(results);
	else
		print_table(results);
	if (results->count > 1)
		print_tally(results);
}
