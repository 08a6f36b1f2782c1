/* SPDX-License-Identifier: MIT */
/*
 * A parsed command line. Options are declared in tables, so that a verb and a
 * task can each bring their own, and are kept as text until they are asked for.
 */
#ifndef WHET_BASE_OPTIONS_H
#define WHET_BASE_OPTIONS_H

#include <stdio.h>

#include "base/units.h"

/* A table ends with a NULL name. */
struct option_spec {
	const char *name;
	const char *value; /* what the help calls it; NULL for a flag */
	const char *help;
	char letter;
	bool is_list; /* may be repeated or comma-separated */
};

struct option_value {
	const char *name;
	char *text;
};

/* The words after "--" are also values of this name, to be stored as any. */
#define OPTION_COMMAND "--"

struct options {
	struct option_value *values;
	size_t nr_values;
	const char **operands;
	size_t nr_operands;
	/*
	 * The last operands, those after "--"; they end with NULL. Else NULL.
	 */
	const char *const *command;
	size_t command_words;
};

/* @tables ends with NULL. Free @options even after a failure. */
int options_parse(struct options *options,
		  const struct option_spec *const *tables, int argc,
		  char **argv);
/* The option called @name, or NULL. */
const struct option_spec *option_find(const struct option_spec *const *tables,
				      const char *name);
/* @name has to outlast @options. */
void options_add(struct options *options, const char *name, const char *text);
void options_remove(struct options *options, const char *name);
void options_free(struct options *options);
void options_print_help(const struct option_spec *table, FILE *out);

/* Item @index of a list; NULL past its end. */
const char *option_item(const struct options *options, const char *name,
			size_t index);
/* The last value given; "" for a flag; NULL if the option is absent. */
const char *option_text(const struct options *options, const char *name);

/* These leave @value alone where the option is absent. */
int option_real(const struct options *options, const char *name,
		enum quantity kind, double low, double high, double *value);
int option_integer(const struct options *options, const char *name,
		   enum quantity kind, s64 low, s64 high, s64 *value);
/* The index into @choices, which ends with NULL. */
int option_choice(const struct options *options, const char *name,
		  const char *const *choices, int *value);

#endif
