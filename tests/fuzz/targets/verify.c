// SPDX-License-Identifier: MIT
/* What the verifier and clang say, and the files of settings and of gates. */
#include <bpf/libbpf.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "cli/eval_expect.h"
#include "loader/explain.h"
#include "loader/verify/baseline.h"
#include "loader/verify/blame.h"
#include "loader/verify/compile.h"
#include "loader/verify/gates.h"
#include "loader/verify/globals.h"
#include "loader/verify/stats.h"
#include "policy/lower.h"
#include "tests/fuzz/fuzz.h"

#define SAMPLE "tests/fuzz/inputs/object/sample"
#define MAX_SAMPLE_BYTES (1 << 20)

static const char source[] = "int a;\nint b; " LOWER_LINE_MARK "7\n";
static struct buffer image;

/* The inputs name its instructions and its globals. */
static struct bpf_object *sample(void)
{
	static struct bpf_object *object;

	if (!object) {
		require(!file_read(SAMPLE, MAX_SAMPLE_BYTES, &image));
		object = bpf_object__open_mem(image.data, image.size, NULL);
	}
	require(object);
	return object;
}

/* Whatever was said of a failure, it does not pass, and has a remedy. */
static void check_faults(const struct verify_result *result)
{
	require(verify_result_verdict(result) >= VERIFY_REJECTED);
	for (size_t i = 0; i < result->nr_faults; i++) {
		const struct verify_fault *fault = &result->faults[i];

		require(*fault->message && *fault->remedy);
		require(fault->line >= 0 && fault->column >= 0);
	}
}

static void read_log(const char *log)
{
	const struct evidence evidence = {
		.image = &image,
		.object = sample(),
		.program = bpf_object__next_program(sample(), NULL),
		.log = log,
		.err = -EINVAL,
		.lacks_kfunc = strstr(log, "kfunc"),
	};
	struct diagnostics diagnostics = { 0 };
	struct verify_result result = { .file = strdup(SAMPLE) };
	struct verify_program *program = verify_add_program(&result, "work",
							    NULL, NULL);
	struct refusal refusal;

	refusal_read(log, &refusal);
	require(strstr(log, refusal.quote) && !strchr(refusal.quote, '\n'));
	explain_verifier(log, &diagnostics);
	check_diagnostics(&diagnostics);
	stats_read(log, program);
	verify_blame(&evidence, program, &result);
	check_faults(&result);
	verify_result_free(&result);
}

static void read_messages(const char *messages)
{
	struct verify_result result = { .file = strdup("a.c") };
	struct diagnostics diagnostics = { 0 };

	explain_compiler(messages, source, &diagnostics);
	check_diagnostics(&diagnostics);
	compile_read_messages(messages, source, &result);
	check_faults(&result);
	verify_result_free(&result);
}

static void read_settings(const char *path)
{
	struct verify_settings settings = { 0 };
	bool is_read = accepted(verify_settings_read(&settings, path));

	for (size_t i = 0; is_read && i < settings.count; i++) {
		const struct verify_setting *setting = &settings.at[i];
		u32 entries;

		/* A guest is given NAME=VALUE. */
		require(*setting->name && !strchr(setting->name, '='));
		if (setting->kind == SETTING_MAP_SIZE) {
			require(verify_setting_size(setting, &entries));
			require(entries);
		} else {
			int applied = global_set(sample(), setting);

			accepted(MIN(applied, 0));
		}
	}
	verify_settings_free(&settings);
}

static void check_same_figures(const struct verify_result *a,
			       const struct verify_result *b)
{
	require(!strcmp(a->file, b->file) && a->nr_programs == b->nr_programs);
	for (size_t i = 0; i < a->nr_programs; i++) {
		require(!strcmp(a->programs[i].name, b->programs[i].name));
		require(a->programs[i].insns == b->programs[i].insns);
		require(a->programs[i].verdict == b->programs[i].verdict);
	}
}

static void check_baseline(const struct verify_results *baseline)
{
	const char *path = scratch_path("copy");
	struct verify_results copy = { 0 };

	unlink(path);
	require(!verify_baseline_write(path, baseline));
	require(!verify_baseline_read(path, &copy));
	require(copy.count == baseline->count);
	for (size_t i = 0; i < copy.count; i++)
		check_same_figures(&copy.at[i], &baseline->at[i]);
	gate_baseline(&copy, baseline, 0);
	verify_results_free(&copy);
}

static void read_baseline(const char *path)
{
	struct verify_results baseline = { 0 };

	if (accepted(verify_baseline_read(path, &baseline)))
		check_baseline(&baseline);
	verify_results_free(&baseline);
}

/* Two of the three share a name. */
static const char *case_name(const struct task *task, enum part part,
			     size_t index)
{
	return index ? "b" : "a";
}

/* A file that is accepted gives a gate, which can both fail and pass. */
static void check_expectation(struct expectation *expectation)
{
	require(expect_report(expectation, NULL) == ERR_REJECTED);
	for (size_t i = 0; i < expectation->count; i++) {
		require(isfinite(expectation->scores[i].score));
		expectation->scores[i].reached = expectation->scores[i].score;
	}
	require(!expect_report(expectation, NULL));
}

static void read_expectation(const char *path)
{
	static const struct task_ops ops = { "cc", .case_name = case_name };
	static const struct task task = { &ops, "power", .nr_cases = { 3 } };
	struct contender contenders[] = { { .name = "p.c" },
					  { .name = "cubic" } };
	struct policy *policies[] = { &(struct policy){ 0 }, NULL };
	const struct roster roster = { contenders, policies, .count = 2 };
	struct expectation expectation;
	struct options options = { 0 };

	options_add(&options, "expect", path);
	if (accepted(expect_prepare(&expectation, &options, &task, &roster)))
		check_expectation(&expectation);
	expect_free(&expectation);
	options_free(&options);
}

void fuzz_verify(struct input input)
{
	const char *path = scratch_file("input", input);

	read_log(input.data);
	read_messages(input.data);
	read_settings(path);
	read_expectation(path);
	read_baseline(path);
}
