// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/options.h"

/*
 * Not getopt_long(): it accepts abbreviations, and then a new option could
 * change what an old script means.
 */
static bool names_option(const struct option_spec *spec, const char *word,
			 const char **attached)
{
	size_t length = strlen(spec->name);

	if (word[1] != '-') {
		*attached = word[2] ? word + 2 : NULL;
		return word[1] == spec->letter;
	}
	word += 2;
	if (strncmp(word, spec->name, length) != 0)
		return false;
	*attached = word[length] == '=' ? word + length + 1 : NULL;
	return *attached || !word[length];
}

static const struct option_spec *find_spec(
	const struct option_spec *const *tables, const char *word,
	const char **attached)
{
	for (; *tables; tables++)
		for (const struct option_spec *spec = *tables; spec->name;
		     spec++)
			if (names_option(spec, word, attached))
				return spec;
	return NULL;
}

static int add_values(struct options *options, const struct option_spec *spec,
		      const char *text)
{
	/* A file may have a comma in its name. */
	bool split = spec->is_list && access(text, F_OK) != 0;

	do {
		int length = (int)strcspn(text, split ? "," : "");
		struct option_value *value;

		if (spec->value && !length)
			return fail_input("--%s: an empty value; give %s",
					  spec->name, spec->value);
		value = ARRAY_PUSH(options->values, options->nr_values);
		value->name = spec->name;
		value->text = xasprintf("%.*s", length, text);
		text += length;
	} while (*text++);
	return 0;
}

int options_parse(struct options *options,
		  const struct option_spec *const *tables, int argc,
		  char **argv)
{
	bool only_operands = false;

	*options = (struct options){ 0 };
	for (int i = 0; i < argc; i++) {
		const char *word = argv[i], *text = NULL;
		const struct option_spec *spec;

		if (only_operands || word[0] != '-' || !word[1]) {
			*ARRAY_PUSH(options->operands,
				    options->nr_operands) = word;
			if (only_operands)
				options_add(options, OPTION_COMMAND, word);
			continue;
		}
		if (!strcmp(word, "--")) {
			only_operands = true;
			options->command_words = argc - i - 1;
			if (options->command_words)
				options->command = (const char *const *)argv +
						   i + 1;
			continue;
		}
		spec = find_spec(tables, word, &text);
		if (!spec)
			return fail_input("unknown option %s; see --help",
					  word);
		if (!spec->value && text)
			return fail_input("--%s takes no value", spec->name);
		if (spec->value && !text) {
			if (++i == argc)
				return fail_input("--%s needs a value: %s",
						  spec->name, spec->value);
			text = argv[i];
		}
		if (add_values(options, spec, text ? text : ""))
			return ERR_INPUT;
	}
	return 0;
}

const struct option_spec *option_find(const struct option_spec *const *tables,
				      const char *name)
{
	for (; *tables; tables++)
		for (const struct option_spec *spec = *tables; spec->name;
		     spec++)
			if (!strcmp(spec->name, name))
				return spec;
	return NULL;
}

void options_add(struct options *options, const char *name, const char *text)
{
	*ARRAY_PUSH(options->values, options->nr_values) =
		(struct option_value){ name, xstrdup(text) };
}

void options_remove(struct options *options, const char *name)
{
	size_t kept = 0;

	for (size_t i = 0; i < options->nr_values; i++) {
		if (!strcmp(options->values[i].name, name))
			free(options->values[i].text);
		else
			options->values[kept++] = options->values[i];
	}
	options->nr_values = kept;
}

void options_free(struct options *options)
{
	for (size_t i = 0; i < options->nr_values; i++)
		free(options->values[i].text);
	free(options->values);
	free(options->operands);
}

void options_print_help(const struct option_spec *table, FILE *out)
{
	const int column = 24;

	for (const struct option_spec *spec = table; spec->name; spec++) {
		const char *help = spec->help;
		int used = fprintf(out, "  ");

		if (spec->letter)
			used += fprintf(out, "-%c, ", spec->letter);
		used += fprintf(out, "--%s %s", spec->name,
				spec->value ? spec->value : "");
		do {
			int length = (int)strcspn(help, "\n");

			fprintf(out, "%*s%.*s\n", MAX(column - used, 1), "",
				length, help);
			used = 0;
			help += length;
		} while (*help++);
	}
}

const char *option_item(const struct options *options, const char *name,
			size_t index)
{
	for (size_t i = 0; i < options->nr_values; i++)
		if (!strcmp(options->values[i].name, name) && !index--)
			return options->values[i].text;
	return NULL;
}

const char *option_text(const struct options *options, const char *name)
{
	for (size_t i = options->nr_values; i--;)
		if (!strcmp(options->values[i].name, name))
			return options->values[i].text;
	return NULL;
}

int option_real(const struct options *options, const char *name,
		enum quantity kind, double low, double high, double *value)
{
	const char *text = option_text(options, name);
	double parsed;

	if (!text)
		return 0;
	if (!quantity_parse(kind, text, &parsed))
		return fail_input("--%s: \"%s\" is not %s", name, text,
				  quantity_example(kind));
	if (parsed < low || parsed > high)
		return fail_input("--%s: %s is out of range; give %s to %s",
				  name, text, quantity_format(kind, low).text,
				  quantity_format(kind, high).text);
	*value = parsed;
	return 0;
}

int option_integer(const struct options *options, const char *name,
		   enum quantity kind, s64 low, s64 high, s64 *value)
{
	double real = NAN;
	int err = option_real(options, name, kind, (double)low, (double)high,
			      &real);

	if (!isnan(real))
		*value = llround(real);
	return err;
}

int option_choice(const struct options *options, const char *name,
		  const char *const *choices, int *value)
{
	const char *text = option_text(options, name);
	struct buffer known = { 0 };

	if (!text)
		return 0;
	for (int i = 0; choices[i]; i++) {
		if (!strcmp(text, choices[i])) {
			*value = i;
			buffer_free(&known);
			return 0;
		}
		buffer_list_item(&known, choices[i]);
	}
	log_error("--%s: \"%s\" is not one of %s", name, text,
		  buffer_text(&known));
	buffer_free(&known);
	return ERR_INPUT;
}
