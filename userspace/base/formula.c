// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/formula.h"
#include "base/text.h"

#define MAX_DEPTH 100

struct reader {
	const char *next;
	const char *fault;
	const struct formula_names *names;
	int depth;
};

static double fault(struct reader *r)
{
	if (!r->fault)
		r->fault = r->next;
	r->next = "";
	return 0;
}

static bool take(struct reader *r, char sign)
{
	r->next += strspn(r->next, " \t");
	if (*r->next != sign)
		return false;
	r->next++;
	return true;
}

static bool take_word(struct reader *r, const char *word)
{
	size_t length = strlen(word);

	if (strncmp(r->next, word, length) != 0 ||
	    is_identifier_char(r->next[length]))
		return false;
	r->next += length;
	return true;
}

static double read_sum(struct reader *r);

static double read_between(struct reader *r, char open, char close)
{
	double value = !open || take(r, open) ? read_sum(r) : fault(r);

	return take(r, close) ? value : fault(r);
}

static double read_extreme(struct reader *r, double (*choose)(double, double))
{
	double first = read_between(r, '(', ',');

	return choose(first, read_between(r, 0, ')'));
}

static double read_primary(struct reader *r)
{
	char *end;

	if (take(r, '('))
		return read_between(r, 0, ')');
	if (isdigit((unsigned char)*r->next) || *r->next == '.') {
		double value = strtod(r->next, &end);

		if (end == r->next)
			return fault(r);
		r->next = end;
		return value;
	}
	for (size_t i = 0; i < r->names->count; i++)
		if (take_word(r, r->names->names[i]))
			return r->names->values[i];
	if (take_word(r, "min"))
		return read_extreme(r, fmin);
	if (take_word(r, "max"))
		return read_extreme(r, fmax);
	if (take_word(r, "log"))
		return log(read_between(r, '(', ')'));
	if (take_word(r, "sqrt"))
		return sqrt(read_between(r, '(', ')'));
	if (take_word(r, "abs"))
		return fabs(read_between(r, '(', ')'));
	return fault(r);
}

static double read_factor(struct reader *r)
{
	double value;

	if (++r->depth > MAX_DEPTH)
		return fault(r);
	if (take(r, '-')) {
		value = -read_factor(r);
	} else {
		value = read_primary(r);
		if (take(r, '^'))
			value = pow(value, read_factor(r));
	}
	r->depth--;
	return value;
}

static double read_product(struct reader *r)
{
	double value = read_factor(r), divisor;

	for (;;) {
		if (take(r, '*')) {
			value *= read_factor(r);
		} else if (take(r, '/')) {
			divisor = read_factor(r);
			value = divisor != 0 ? value / divisor : 0;
		} else {
			return value;
		}
	}
}

static double read_sum(struct reader *r)
{
	double value = read_product(r);

	for (;;) {
		if (take(r, '+'))
			value += read_product(r);
		else if (take(r, '-'))
			value -= read_product(r);
		else
			return value;
	}
}

const char *formula_evaluate(const char *text,
			     const struct formula_names *names, double *value)
{
	struct reader r = { .next = text, .names = names };

	*value = read_sum(&r);
	if (*r.next)
		fault(&r);
	return r.fault;
}
