// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "cli/table.h"
#include "report/legible.h"

#define MAX_COLUMNS 32

void table_cell(struct table *table, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = xstrdup("?");
	va_end(args);
	*ARRAY_PUSH(table->cells, table->nr_cells) = text;
}

void table_name_cell(struct table *table, const char *name)
{
	char *shown = legible(name);

	table_cell(table, "%s", shown);
	free(shown);
}

void table_end_row(struct table *table)
{
	*ARRAY_PUSH(table->cells, table->nr_cells) = NULL;
}

static void table_free(struct table *table)
{
	for (size_t i = 0; i < table->nr_cells; i++)
		free(table->cells[i]);
	free(table->cells);
	*table = (struct table){ 0 };
}

void table_print(struct table *table)
{
	int widths[MAX_COLUMNS] = { 0 };
	size_t column = 0;

	for (size_t i = 0; i < table->nr_cells; i++) {
		const char *cell = table->cells[i];

		if (cell)
			widths[column] = MAX(widths[column], (int)strlen(cell));
		column = cell ? MIN(column + 1, MAX_COLUMNS - 1) : 0;
	}
	column = 0;
	for (size_t i = 0; i < table->nr_cells; i++) {
		const char *cell = table->cells[i];
		int width = widths[column];

		if (cell && column < table->text_columns)
			width = table->cells[i + 1] ? -width : 0;
		if (cell)
			printf("%s%*s", column ? "  " : "", width, cell);
		else
			putchar('\n');
		column = cell ? MIN(column + 1, MAX_COLUMNS - 1) : 0;
	}
	table_free(table);
}

static void print_quoted(const char *text)
{
	putchar('"');
	for (; *text; text++)
		printf(*text == '"' ? "\"%c" : "%c", *text);
	putchar('"');
}

void table_print_csv(struct table *table)
{
	for (size_t i = 0; i < table->nr_cells; i++) {
		const char *cell = table->cells[i];

		if (!cell)
			continue;
		if (strpbrk(cell, ",\"\r\n"))
			print_quoted(cell);
		else
			fputs(cell, stdout);
		putchar(table->cells[i + 1] ? ',' : '\n');
	}
	table_free(table);
}
