// SPDX-License-Identifier: MIT
/* A suite for each file, and a case for each program. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/verify_output.h"
#include "report/legible.h"

struct tally {
	size_t tests, failures, errors;
};

static void put_escaped(const char *text, const char *special)
{
	char *shown = legible(text);

	for (const char *next = shown; *next; next++) {
		/* XML has no U+FFFE or U+FFFF, not even as references. */
		if (has_prefix(next, "\xef\xbf\xbe") ||
		    has_prefix(next, "\xef\xbf\xbf"))
			next += 2;
		else if (*next == '&')
			fputs("&amp;", stdout);
		else if (strchr(special, *next))
			printf("&#%d;", *next);
		else
			putchar(*next);
	}
	free(shown);
}

static void put_text(const char *text)
{
	put_escaped(text, "<>");
}

static void put_value(const char *text)
{
	put_escaped(text, "<>\"\n\t");
}

static void put_attribute(const char *name, const char *value)
{
	printf(" %s=\"", name);
	put_value(value);
	putchar('"');
}

static void put_suite_name(const char *attribute,
			   const struct verify_result *result)
{
	printf(" %s=\"", attribute);
	put_value(result->file);
	if (result->kernel) {
		put_value(" on ");
		put_value(result->kernel);
	}
	putchar('"');
}

/* A program that its file's fault kept from the verifier shares that fault. */
static bool concerns(const struct verify_fault *fault,
		     const struct verify_program *program)
{
	return verify_fault_is_of(fault, program) ||
	       (program && program->verdict == VERIFY_UNVERIFIABLE &&
		!fault->program);
}

/* Of @program, or with NULL of the file itself; NULL if that passed. */
static const struct verify_fault *worst_fault(
	const struct verify_result *result,
	const struct verify_program *program)
{
	const struct verify_fault *worst = NULL;

	for (size_t i = 0; i < result->nr_faults; i++) {
		const struct verify_fault *fault = &result->faults[i];

		if (concerns(fault, program) &&
		    (!worst || fault->verdict > worst->verdict))
			worst = fault;
	}
	return worst;
}

static bool is_error(const struct verify_fault *fault)
{
	return fault->verdict > VERIFY_REJECTED;
}

static bool has_own_case(const struct verify_result *result)
{
	return !result->nr_programs || worst_fault(result, NULL);
}

static void count_case(const struct verify_fault *fault, struct tally *tally)
{
	tally->tests++;
	tally->failures += fault && !is_error(fault);
	tally->errors += fault && is_error(fault);
}

static void put_tally(const struct verify_result *results, size_t count)
{
	struct tally tally = { 0 };

	for (const struct verify_result *result = results; count--; result++) {
		if (has_own_case(result))
			count_case(worst_fault(result, NULL), &tally);
		for (size_t i = 0; i < result->nr_programs; i++)
			count_case(worst_fault(result, &result->programs[i]),
				   &tally);
	}
	printf(" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\">\n", tally.tests,
	       tally.failures, tally.errors);
}

static void put_faults(const struct verify_result *result,
		       const struct verify_program *program)
{
	const struct verify_fault *worst = worst_fault(result, program);
	const char *element;

	if (!worst)
		return;
	element = is_error(worst) ? "error" : "failure";
	printf("      <%s", element);
	put_attribute("type", verify_verdicts[worst->verdict]);
	put_attribute("message", worst->message);
	putchar('>');
	for (size_t i = 0; i < result->nr_faults; i++) {
		char *text = verify_fault_text(result, &result->faults[i]);

		if (concerns(&result->faults[i], program)) {
			put_text(text);
			putchar('\n');
		}
		free(text);
	}
	printf("</%s>\n", element);
}

static void put_case(const struct verify_result *result,
		     const struct verify_program *program)
{
	fputs("    <testcase", stdout);
	put_suite_name("classname", result);
	put_attribute("name", program ? program->name : result->file);
	put_attribute("file", result->file);
	puts(">");
	put_faults(result, program);
	if (program && program->insns) {
		printf("      <system-out>%u instructions, %u states, %u bytes of stack\n",
		       program->insns, program->states, program->stack);
		put_text(program->log ?: "");
		puts("</system-out>");
	}
	puts("    </testcase>");
}

void verify_print_junit(const struct verify_results *results)
{
	puts("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
	fputs("<testsuites name=\"whet verify\"", stdout);
	put_tally(results->at, results->count);
	for (size_t i = 0; i < results->count; i++) {
		const struct verify_result *result = &results->at[i];

		fputs("  <testsuite", stdout);
		put_suite_name("name", result);
		put_tally(result, 1);
		if (has_own_case(result))
			put_case(result, NULL);
		for (size_t j = 0; j < result->nr_programs; j++)
			put_case(result, &result->programs[j]);
		puts("  </testsuite>");
	}
	puts("</testsuites>");
}
