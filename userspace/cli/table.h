/* SPDX-License-Identifier: MIT */
/* Columns of text, as wide as their contents. Start from { 0 }. */
#ifndef WHET_CLI_TABLE_H
#define WHET_CLI_TABLE_H

#include "base/types.h"

struct table {
	char **cells; /* row by row; NULL ends a row */
	size_t nr_cells;
	size_t text_columns; /* these come first, and are aligned left */
};

void table_cell(struct table *table, const char *format, ...) __printf(2, 3);
/* For a name from a user's file, which may have control characters. */
void table_name_cell(struct table *table, const char *name);
void table_end_row(struct table *table);
/* Print to stdout, and free the cells. */
void table_print(struct table *table);
void table_print_csv(struct table *table);

#endif
