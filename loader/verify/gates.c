// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "loader/verify/gates.h"

static bool is_accepted(const struct verify_program *program)
{
	return program->verdict < VERIFY_REJECTED;
}

static void check_limit(struct verify_result *result,
			struct verify_program *program, u32 limit)
{
	if (is_accepted(program) && program->insns > limit)
		verify_add_fault(
			result, program, VERIFY_OVER_LIMIT,
			"shorten its loops, or make a part of it a global function, which is verified only once",
			"the verifier processed %u instructions, and --max-insns allows %u",
			program->insns, limit);
}

void gate_max_insns(struct verify_results *results, u32 limit)
{
	for (size_t i = 0; i < results->count; i++)
		for (size_t j = 0; j < results->at[i].nr_programs; j++)
			check_limit(&results->at[i],
				    &results->at[i].programs[j], limit);
}

/* In how many names, counted from the last, two paths agree. */
static int common_tail(const char *a, const char *b)
{
	size_t i = strlen(a), j = strlen(b);
	int names = 0;

	for (;; i--, j--) {
		bool a_begins = !i || a[i - 1] == '/';
		bool b_begins = !j || b[j - 1] == '/';

		names += a_begins && b_begins;
		if (!i || !j || a[i - 1] != b[j - 1])
			return names + (!i && !j);
	}
}

static bool on_same_kernel(const struct verify_result *a,
			   const struct verify_result *b)
{
	return !strcmp(a->kernel ?: "", b->kernel ?: "");
}

/* NULL unless @among has just one file on the kernel of @like. */
static const struct verify_result *only_file(const struct verify_results *among,
					     const struct verify_result *like)
{
	const struct verify_result *found = NULL;

	for (size_t i = 0; i < among->count; i++) {
		if (!on_same_kernel(&among->at[i], like))
			continue;
		if (found)
			return NULL;
		found = &among->at[i];
	}
	return found;
}

/*
 * A build's folder may have moved, so the path that ends most like the file's
 * is taken. If two are as good, neither is.
 */
static const struct verify_result *best_match(
	const struct verify_results *among, const struct verify_result *wanted)
{
	const char *path = verify_short_path(wanted->file);
	const struct verify_result *best = NULL;
	int most = 0;

	for (size_t i = 0; i < among->count; i++) {
		const struct verify_result *other = &among->at[i];
		int names = common_tail(verify_short_path(other->file), path);

		if (!on_same_kernel(other, wanted))
			continue;
		if (names > most)
			best = other;
		else if (names == most && best &&
			 strcmp(best->file, other->file) != 0)
			best = NULL;
		most = MAX(most, names);
	}
	return best;
}

/* A new file must not take the figures of a namesake that is still there. */
static const struct verify_result *counterpart(
	const struct verify_results *results,
	const struct verify_results *baseline,
	const struct verify_result *result)
{
	const struct verify_result *saved = best_match(baseline, result);
	const struct verify_result *owner = saved ? best_match(results, saved) :
						    NULL;

	if (!saved && only_file(results, result))
		return only_file(baseline, result);
	return !owner || !strcmp(owner->file, result->file) ? saved : NULL;
}

static const struct verify_program *find_program(
	const struct verify_result *result, const char *name)
{
	for (size_t i = 0; result && i < result->nr_programs; i++)
		if (!strcmp(result->programs[i].name, name))
			return &result->programs[i];
	return NULL;
}

static void compare(struct verify_result *result,
		    struct verify_program *program,
		    const struct verify_program *saved, double tolerance)
{
	double growth;

	if (!is_accepted(program))
		return;
	if (!saved || !is_accepted(saved) || !saved->insns) {
		log_warning(
			"%s: %s is not in the baseline%s%s, so it is not compared",
			result->file, program->name,
			result->kernel ? " for " : "", result->kernel ?: "");
		return;
	}
	program->baseline_insns = saved->insns;
	growth = ((double)program->insns - saved->insns) / saved->insns;
	/* Growth of just the tolerance passes, however that was rounded. */
	if (growth > tolerance + 1e-9)
		verify_add_fault(
			result, program, VERIFY_REGRESSED,
			"if the growth is meant, save a new baseline with --save-baseline",
			"it regressed: the verifier processed %u instructions, %.1f%% more than the baseline's %u; the tolerance is %g%%",
			program->insns, 100 * growth, saved->insns,
			100 * tolerance);
}

static void warn_of_losses(const struct verify_result *result,
			   const struct verify_result *saved)
{
	for (size_t i = 0; i < saved->nr_programs; i++)
		if (!find_program(result, saved->programs[i].name))
			log_warning("%s: the baseline's %s is gone",
				    result->file, saved->programs[i].name);
}

static void warn_of_absent_files(const struct verify_results *baseline,
				 const bool *is_matched)
{
	const char *first = NULL;
	size_t count = 0;

	for (size_t i = 0; i < baseline->count; i++)
		if (!is_matched[i] && baseline->at[i].nr_programs && !count++)
			first = baseline->at[i].file;
	if (count)
		log_warning(
			"the baseline has %zu result%s that nothing was compared with, such as %s",
			count, plural_ending((s64)count), first);
}

/* A gate that compares nothing must not pass. */
static void check_any_compared(struct verify_results *results)
{
	struct verify_result *uncompared = NULL;

	for (size_t i = 0; i < results->count; i++) {
		struct verify_result *result = &results->at[i];

		for (size_t j = 0; j < result->nr_programs; j++) {
			if (result->programs[j].baseline_insns)
				return;
			uncompared = uncompared ?: result;
		}
	}
	if (uncompared && !verify_results_status(results))
		verify_add_fault(
			uncompared, NULL, VERIFY_UNREADABLE,
			"save it again with --save-baseline, from these files and with the same --kernel",
			"--baseline has none of these programs, so nothing was compared");
}

void gate_baseline(struct verify_results *results,
		   const struct verify_results *baseline, double tolerance)
{
	bool *is_matched = xcalloc(baseline->count + 1, sizeof(*is_matched));

	for (size_t i = 0; i < results->count; i++) {
		struct verify_result *result = &results->at[i];
		const struct verify_result *saved =
			counterpart(results, baseline, result);

		for (size_t j = 0; j < result->nr_programs; j++)
			compare(result, &result->programs[j],
				find_program(saved, result->programs[j].name),
				tolerance);
		if (saved)
			is_matched[saved - baseline->at] = true;
		if (saved && result->nr_programs)
			warn_of_losses(result, saved);
	}
	warn_of_absent_files(baseline, is_matched);
	check_any_compared(results);
	free(is_matched);
}
