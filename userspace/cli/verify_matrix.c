// SPDX-License-Identifier: MIT
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/buffer.h"
#include "cli/table.h"
#include "cli/verify_matrix.h"

/* The results of one file, a kernel each. */
struct file_results {
	const struct verify_result *at;
	size_t count;
};

static struct file_results file_at(const struct verify_results *results,
				   size_t first)
{
	struct file_results file = { &results->at[first], 1 };

	while (file.at->kernel && first + file.count < results->count &&
	       file.at[file.count].kernel &&
	       strcmp(file.at[file.count].kernel, file.at->kernel) != 0)
		file.count++;
	return file;
}

static size_t first_from_a_guest(const struct verify_results *results)
{
	size_t i = 0;

	while (i < results->count && !results->at[i].kernel)
		i++;
	return i;
}

bool matrix_exists(const struct verify_results *results)
{
	return first_from_a_guest(results) < results->count;
}

static void program_cell(struct table *table,
			 const struct verify_program *program)
{
	struct buffer text = { 0 };

	buffer_puts(&text, verify_verdicts[program->verdict]);
	if (program->verdict < VERIFY_REJECTED)
		buffer_printf(&text, " %u/%u/%u", program->insns,
			      program->states, program->stack);
	if (program->baseline_insns)
		buffer_printf(&text, " %+.1f%%",
			      100.0 * program->insns / program->baseline_insns -
				      100);
	table_cell(table, "%s", text.data);
	buffer_free(&text);
}

static void verdict_cell(struct table *table,
			 const struct verify_result *result, const char *name)
{
	for (size_t i = 0; name && i < result->nr_programs; i++) {
		if (!strcmp(result->programs[i].name, name)) {
			program_cell(table, &result->programs[i]);
			return;
		}
	}
	table_cell(table, "%s", verify_verdicts[verify_result_verdict(result)]);
}

/* A fault of the whole file may be worse than any of its programs'. */
static bool programs_show_verdict(const struct verify_result *result)
{
	for (size_t i = 0; i < result->nr_programs; i++)
		if (result->programs[i].verdict ==
		    verify_result_verdict(result))
			return true;
	return false;
}

/* With a NULL @program, the row is the whole file's. */
static void add_row(struct table *table, struct file_results file,
		    const char *program, size_t nr_kernels)
{
	table_name_cell(table, file.at->file);
	table_name_cell(table, program ?: "-");
	/* What never reached a guest holds for them all. */
	for (size_t k = 0; k < nr_kernels; k++)
		verdict_cell(table, &file.at[MIN(k, file.count - 1)], program);
	table_end_row(table);
}

static void add_rows(struct table *table, struct file_results file,
		     size_t nr_kernels)
{
	const struct verify_result *fullest = file.at;
	bool is_shown = true;

	for (size_t k = 0; k < file.count; k++) {
		if (file.at[k].nr_programs > fullest->nr_programs)
			fullest = &file.at[k];
		is_shown &= !file.at[k].nr_programs ||
			    programs_show_verdict(&file.at[k]);
	}
	for (size_t i = 0; i < fullest->nr_programs; i++)
		add_row(table, file, fullest->programs[i].name, nr_kernels);
	if (!fullest->nr_programs || !is_shown)
		add_row(table, file, NULL, nr_kernels);
}

void matrix_print(const struct verify_results *results)
{
	struct file_results file = file_at(results,
					   first_from_a_guest(results));
	struct table table = { .text_columns = SIZE_MAX };
	size_t nr_kernels = file.count;

	table_cell(&table, "file");
	table_cell(&table, "program");
	for (size_t k = 0; k < nr_kernels; k++)
		table_name_cell(&table, file.at[k].kernel);
	table_end_row(&table);
	for (size_t i = 0; i < results->count; i += file.count) {
		file = file_at(results, i);
		add_rows(&table, file, nr_kernels);
	}
	table_print(&table);
	puts("The figures are instructions/states/bytes of stack.");
}
