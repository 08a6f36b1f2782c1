// SPDX-License-Identifier: MIT
#include <stdio.h>

#include "base/json.h"
#include "base/text.h"
#include "cli/show_exchanges.h"
#include "cli/table.h"

static const char *status_of(const cJSON *exchange)
{
	const char *status = json_text(exchange, "status");

	return *status ? status : "under way";
}

static void text_cell(struct table *table, const char *text)
{
	table_cell(table, "%s", *text ? text : "-");
}

static void number_cell(struct table *table, const cJSON *exchange,
			const char *name)
{
	if (json_has_number(exchange, name))
		table_cell(table, "%lld", json_integer(exchange, name));
	else
		table_cell(table, "-");
}

void list_exchanges(const cJSON *exchanges)
{
	static const char *const headings[] = {
		"id",	 "model", "purpose", "status",	  "outcome",
		"cause", "in",	  "out",     "candidate",
	};
	struct table table = { .text_columns = 6 };
	const cJSON *exchange;

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		text_cell(&table, headings[i]);
	table_end_row(&table);
	cJSON_ArrayForEach(exchange, exchanges) {
		number_cell(&table, exchange, "id");
		text_cell(&table, json_text(exchange, "model"));
		text_cell(&table, json_text(exchange, "purpose"));
		text_cell(&table, status_of(exchange));
		text_cell(&table, json_text(exchange, "outcome"));
		text_cell(&table, json_text(exchange, "cause"));
		number_cell(&table, exchange, "input_tokens");
		number_cell(&table, exchange, "output_tokens");
		number_cell(&table, exchange, "candidate");
		table_end_row(&table);
	}
	table_print(&table);
}

static void print_part(const cJSON *exchange, const char *name)
{
	const char *text = json_text(exchange, name);

	if (*text)
		printf("--- %s\n%s%s", name, text,
		       has_suffix(text, "\n") ? "" : "\n");
}

static void print_heading(const cJSON *exchange)
{
	printf("=== exchange %lld: %s, %s; %s", json_integer(exchange, "id"),
	       json_text(exchange, "model"), json_text(exchange, "purpose"),
	       status_of(exchange));
	if (*json_text(exchange, "outcome"))
		printf(", %s", json_text(exchange, "outcome"));
	if (*json_text(exchange, "cause"))
		printf(" (%s)", json_text(exchange, "cause"));
	if (json_has_number(exchange, "candidate"))
		printf("; candidate %lld", json_integer(exchange, "candidate"));
	putchar('\n');
}

void print_exchanges(const cJSON *exchanges)
{
	const char *instructions = "";
	const cJSON *exchange;

	cJSON_ArrayForEach(exchange, exchanges) {
		print_heading(exchange);
		if (!json_is(exchange, "instructions", instructions))
			print_part(exchange, "instructions");
		instructions = json_text(exchange, "instructions");
		print_part(exchange, "prompt");
		print_part(exchange, "reply");
		print_part(exchange, "error");
	}
}
