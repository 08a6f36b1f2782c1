// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "tasks/tier/machine/command.h"
#include "tasks/tier/machine/figures.h"

#define EXAMPLE "--metric 'goodput=goodput: ([0-9.]+)'"
/* What an objective knows already. */
#define RESERVED \
	"time time_s slowdown fast_hit_ratio migrations min max log sqrt abs"

static int check_name(const struct figures *figures, const char *name)
{
	bool is_taken = name_is_listed(RESERVED, name);

	if (name[identifier_length(name)] || isdigit((unsigned char)*name))
		return fail_input(
			"--metric: \"%s\" cannot stand in a formula; use letters, digits and _, and start with a letter",
			name);
	for (size_t i = 0; i < figures->count; i++)
		is_taken |= !strcmp(figures->at[i].name, name);
	if (is_taken)
		return fail_input(
			"--metric: the name %s is taken; choose another", name);
	return 0;
}

/* To POSIX, \d is the letter d, and only a whole run would show that. */
static bool has_perl_digit(const char *pattern)
{
	for (; *pattern; pattern++)
		if (*pattern == '\\' && pattern[1] && *++pattern == 'd')
			return true;
	return false;
}

static int compile(struct figure *figure)
{
	char cause[128];
	int code;

	if (has_perl_digit(figure->pattern))
		return fail_input(
			"--metric %s: POSIX expressions have no \\d; write [0-9]",
			figure->name);
	code = regcomp(&figure->regex, figure->pattern, REG_EXTENDED);
	if (code) {
		regerror(code, &figure->regex, cause, sizeof(cause));
		return fail_input(
			"--metric %s: %s; give an expression as for grep -E",
			figure->name, cause);
	}
	if (figure->regex.re_nsub)
		return 0;
	regfree(&figure->regex);
	return fail_input(
		"--metric %s: put parentheses around the number, as in " EXAMPLE,
		figure->name);
}

static int add_figure(struct figures *figures, const char *text)
{
	struct figure *figure = &figures->at[figures->count];
	int length = (int)strcspn(text, "=");
	int err;

	if (!length || !text[length])
		return fail_input(
			"--metric: \"%s\" is not NAME=REGEX, as in " EXAMPLE,
			text);
	figure->name = xasprintf("%.*s", length, text);
	figure->pattern = text + length + 1;
	err = check_name(figures, figure->name);
	if (!err)
		err = compile(figure);
	if (err)
		free(figure->name);
	else
		figures->count++;
	return err;
}

int figures_read(const struct options *options, struct figures *figures)
{
	const char *text;
	int err = 0;

	figures->count = 0;
	if (option_item(options, "metric", MAX_FIGURES))
		return fail_input("--metric: more than %d figures",
				  MAX_FIGURES);
	while (!err && (text = option_item(options, "metric", figures->count)))
		err = add_figure(figures, text);
	return err;
}

void figures_free(struct figures *figures)
{
	for (size_t i = 0; i < figures->count; i++) {
		free(figures->at[i].name);
		regfree(&figures->at[i].regex);
	}
}

/* To be freed; NULL if no line matches. */
static char *last_match(const regex_t *regex, const struct buffer *output)
{
	const char *text = buffer_text(output), *end = text + output->size;
	char *found = NULL;

	while (!found && end > text) {
		const char *newline = memrchr(text, '\n', end - text);
		const char *start = newline ? newline + 1 : text;
		char *line = xasprintf("%.*s", (int)(end - start), start);
		regmatch_t match[2];

		if (!regexec(regex, line, ARRAY_SIZE(match), match, 0) &&
		    match[1].rm_so >= 0)
			found = xasprintf("%.*s",
					  match[1].rm_eo - match[1].rm_so,
					  line + match[1].rm_so);
		free(line);
		end = newline ?: text;
	}
	return found;
}

static bool read_number(const char *text, double *value)
{
	char *end;

	*value = strtod(text, &end);
	return end != text && !end[strspn(end, " \t")] && isfinite(*value);
}

static int find_figure(const struct figure *figure, const struct buffer *output,
		       double *value)
{
	char *text = last_match(&figure->regex, output);

	if (text && read_number(text, value)) {
		free(text);
		return 0;
	}
	output_show(output);
	if (text)
		log_error(
			"--metric %s: \"%.60s\" is not a number; the first parentheses must hold nothing else",
			figure->name, text);
	else
		log_error(
			"--metric %s: no line of the command's standard output matches \"%s\"",
			figure->name, figure->pattern);
	free(text);
	return ERR_INPUT;
}

int figures_find(const struct figures *figures, const struct buffer *output,
		 double *values)
{
	int err = 0;

	for (size_t i = 0; !err && i < figures->count; i++)
		err = find_figure(&figures->at[i], output, &values[i]);
	return err;
}
