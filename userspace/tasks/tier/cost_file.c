// SPDX-License-Identifier: MIT
/* The cost model as a file of "name = number" lines. */
#include <ini.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/file.h"
#include "tasks/tier/cost.h"

#define MAX_FILE_BYTES (1 << 20)
#define BLANKS " \t"

#define FIGURE(name, member, low, high)                              \
	{                                                            \
		name, offsetof(struct cost_model, member), low, high \
	}

static const struct figure {
	const char *name;
	size_t offset;
	double low, high;
} figures[] = {
	FIGURE("near_latency_ns", tiers[NEAR].latency_ns, 1, 1e6),
	FIGURE("near_knee_gbps", tiers[NEAR].knee_gbps, 1e-3, 1e6),
	FIGURE("near_slope_ns", tiers[NEAR].slope_ns, 0, 1e6),
	FIGURE("far_latency_ns", tiers[FAR].latency_ns, 1, 1e6),
	FIGURE("far_knee_gbps", tiers[FAR].knee_gbps, 1e-3, 1e6),
	FIGURE("far_slope_ns", tiers[FAR].slope_ns, 0, 1e6),
	FIGURE("move_us", move_us, 1, 1e7),
	FIGURE("move_stall", move_stall, 0, 1),
	FIGURE("overlap", overlap, 1, 1000),
	FIGURE("access_rate", access_rate, 1e3, 1e11),
	FIGURE("fault_us", fault_us, 0, 1e6),
};

struct reading {
	const char *path;
	const char *rest; /* of the text */
	int line;
	int lines[ARRAY_SIZE(figures)]; /* that gave each */
	struct cost_model *model;
	int err;
};

static double *figure_in(struct cost_model *model, const struct figure *figure)
{
	return (double *)((char *)model + figure->offset);
}

/* inih would take an indented line for more of the value before it. */
static char *next_line(char *line, int size, void *context)
{
	struct reading *r = context;
	int length;

	if (!*r->rest || r->err)
		return NULL;
	r->rest += strspn(r->rest, BLANKS);
	length = (int)strcspn(r->rest, "\n#;");
	snprintf(line, size, "%.*s", length, r->rest);
	r->rest += strcspn(r->rest, "\n");
	r->rest += *r->rest == '\n';
	r->line++;
	if (length >= size)
		r->err = fail_input(
			"%s:%d: the line is too long; write \"name = number\"",
			r->path, r->line);
	return r->err ? NULL : line;
}

static int read_figure(struct reading *r, const struct figure *figure,
		       const char *text)
{
	double *value = figure_in(r->model, figure);
	int *line = &r->lines[figure - figures];

	if (*line)
		return fail_input(
			"%s:%d: %s was given in line %d already; keep one",
			r->path, r->line, figure->name, *line);
	*line = r->line;
	if (quantity_parse(QUANTITY_NUMBER, text, value) &&
	    *value >= figure->low && *value <= figure->high)
		return 0;
	return fail_input(
		"%s:%d: %s is \"%s\"; give a number from %g to %g, with a decimal point and no unit",
		r->path, r->line, figure->name, text, figure->low,
		figure->high);
}

static int on_pair(void *context, const char *section, const char *name,
		   const char *text)
{
	struct reading *r = context;
	struct buffer known = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		if (strcasecmp(name, figures[i].name) != 0)
			continue;
		r->err = read_figure(r, &figures[i], text);
		return 1;
	}
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		buffer_list_item(&known, figures[i].name);
	r->err = fail_input("%s:%d: \"%s\" is none of: %s", r->path, r->line,
			    name, known.data);
	buffer_free(&known);
	return 1;
}

static int read_text(struct reading *r)
{
	int bad_line = ini_parse_stream(next_line, r, on_pair, r);

	if (r->err)
		return r->err;
	if (bad_line)
		return fail_input("%s:%d: this is not \"name = number\"",
				  r->path, bad_line);
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		if (r->lines[i])
			return 0;
	return fail_input(
		"%s gives no figure; \"whet doctor --calibrate\" writes a cost model",
		r->path);
}

int cost_model_read(const struct options *options, struct cost_model *model)
{
	struct reading r = { .path = option_text(options, "cost"),
			     .model = model };
	struct buffer text = { 0 };
	int err;

	*model = default_cost_model;
	if (!r.path)
		return 0;
	err = file_read_text(r.path, MAX_FILE_BYTES, &text);
	r.rest = buffer_text(&text);
	if (!err)
		err = read_text(&r);
	buffer_free(&text);
	if (!err &&
	    model->tiers[FAR].latency_ns <= model->tiers[NEAR].latency_ns)
		log_warning(
			"%s: the far tier is no slower than the near one, so no move will pay",
			r.path);
	return err;
}

char *cost_model_text(const struct cost_model *model)
{
	struct cost_model copy = *model;
	struct buffer text = { 0 };

	buffer_puts(&text,
		    "# A cost model of tiered memory, for whet's --cost.\n");
	for (const struct figure *figure = figures;
	     figure < figures + ARRAY_SIZE(figures); figure++)
		buffer_printf(&text, "%s = %.9g\n", figure->name,
			      CLAMP(*figure_in(&copy, figure), figure->low,
				    figure->high));
	return buffer_take(&text);
}
