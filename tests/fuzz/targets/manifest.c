// SPDX-License-Identifier: MIT
/* task.ini, library.json, cost models, and the units and formulas in them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/formula.h"
#include "instance/library.h"
#include "policy/template.h"
#include "tasks/external/manifest.h"
#include "tasks/tier/cost.h"
#include "tests/fuzz/fuzz.h"

/* The inputs name its features and its enum. */
static const char header[] = "#include <whet/policy.h>\n"
			     "enum mode { SLOW, FAST };\n"
			     "struct job {\n"
			     "	s64 wait; /* [ms] */\n"
			     "	s64 past[4];\n"
			     "};\n"
			     "s64 score(const struct job *job);\n"
			     "s64 admit(const struct job *job);\n";

static void check_ranges(const struct template_number *numbers, size_t count)
{
	for (size_t i = 0; i < count; i++)
		require(numbers[i].low <= numbers[i].high);
}

static void read_template(const char *text)
{
	struct template *template;

	if (!accepted(template_open(MANIFEST_FILE, text, header, &template)))
		return;
	require(template->max_lines > 0);
	check_ranges(template->settings, template->nr_settings);
	check_ranges(template->units, template->nr_units);
	template_close(template);
}

static void read_task(const char *text)
{
	double values[TASK_MAX_METRICS] = { 3, 0, -1 };
	struct manifest m;

	if (accepted(manifest_parse(MANIFEST_FILE, text, &m))) {
		require(is_task_name(m.name) && m.timeout_us > 0);
		require(!m.command != !m.sources.count);
		require(isfinite(metrics_score(m.metrics, m.nr_metrics,
					       m.objective, values, 1e9)));
		read_template(text);
	}
	manifest_free(&m);
}

static void check_library(const struct library *library)
{
	struct match match = library_nearest(library,
					     &library->members[0].portrait);
	struct library copy;

	require(match.distance == 0 && !match.is_new);
	require(library->best_instance < library->nr_instances);
	require(library->best_baseline < library->nr_baselines);
	require(!library_write(library));
	require(!library_read(library->folder, &copy));
	require(copy.nr_members == library->nr_members);
	require(copy.nr_instances == library->nr_instances);
	library_free(&copy);
}

static void read_library(struct input input)
{
	struct library library;

	scratch_file("policy.c", (struct input){ "", 0 });
	scratch_file(LIBRARY_FILE, input);
	if (accepted(library_read(scratch_path(""), &library)))
		check_library(&library);
	library_free(&library);
}

/* As whet writes it, to be freed; NULL if it is refused. */
static char *rewritten_cost(struct input input)
{
	struct options options = { 0 };
	struct cost_model model;
	int err;

	options_add(&options, "cost", scratch_file("cost", input));
	err = cost_model_read(&options, &model);
	options_free(&options);
	return accepted(err) ? cost_model_text(&model) : NULL;
}

static void read_cost(struct input input)
{
	char *once = rewritten_cost(input), *twice;

	if (!once)
		return;
	twice = rewritten_cost((struct input){ once, strlen(once) });
	require(twice && !strcmp(once, twice));
	free(twice);
	free(once);
}

static void read_quantity(enum quantity kind, const char *text)
{
	double value, again;

	if (!quantity_parse(kind, text, &value))
		return;
	require(isfinite(value));
	/* Beyond these, four digits round to infinity, or lose precision. */
	if (fabs(value) > 1e300 || fabs(value) < 1e-300)
		return;
	require(quantity_parse(kind, quantity_format(kind, value).text,
			       &again));
	require(fabs(again - value) <= fabs(value) / 1000);
}

static void read_formula(const char *text)
{
	static const char *const names[] = { "delay", "delay_p95" };
	struct formula_names known = { names, (double[]){ 2, 0 }, 2 };
	double value;
	const char *fault = formula_evaluate(text, &known, &value);

	require(!fault || (fault >= text && fault <= text + strlen(text)));
}

void fuzz_manifest(struct input input)
{
	struct buffer text = { 0 };

	buffer_append(&text, input.data, input.size);
	if (accepted(text_normalize(MANIFEST_FILE, &text)))
		read_task(text.data);
	buffer_free(&text);
	read_library(input);
	read_cost(input);
	for (enum quantity kind = 0; kind <= QUANTITY_FRACTION; kind++)
		read_quantity(kind, input.data);
	read_formula(input.data);
}
