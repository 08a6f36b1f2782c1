// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/error.h"
#include "base/formula.h"
#include "tasks/task.h"

struct quantity_text metric_format(const struct metric *metric, double value)
{
	struct quantity_text shown = { "-" };
	int decimals = metric->decimals;

	value *= metric->shown_scale;
	if (decimals < 0 && fabs(value) >= 1e5 && fabs(value) < 1e15)
		decimals = 0;
	if (decimals >= 0)
		snprintf(shown.text, sizeof(shown.text), "%.*f", decimals,
			 value);
	else if (!isnan(value))
		snprintf(shown.text, sizeof(shown.text), "%.5g", value);
	return shown;
}

struct quantity_text margin_format(double margin)
{
	struct quantity_text shown = { "-" };

	if (!isnan(margin))
		snprintf(shown.text, sizeof(shown.text),
			 margin < 100 ? "+/-%.2g" : "+/-%.0f", margin);
	return shown;
}

static const char *evaluate(const struct metric *metrics, size_t count,
			    const char *formula, const double *values,
			    double *result)
{
	const char *names[TASK_MAX_METRICS];

	for (size_t m = 0; m < count; m++)
		names[m] = metrics[m].name;
	return formula_evaluate(formula,
				&(struct formula_names){ names, values, count },
				result);
}

int metrics_check_formula(const struct metric *metrics, size_t count,
			  const char *formula, const char *place,
			  const char *others)
{
	double zeros[TASK_MAX_METRICS] = { 0 }, result;
	const char *fault = evaluate(metrics, count, formula, zeros, &result);
	struct buffer names = { 0 };

	if (!fault)
		return 0;
	for (size_t m = 0; m < count; m++)
		buffer_list_item(&names, metrics[m].name);
	log_error(
		"%s: cannot read \"%.200s\" at \"%.40s\"; give %sa formula to maximize over %s",
		place, formula, *fault ? fault : "its end", others,
		buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}

double metrics_score(const struct metric *metrics, size_t count,
		     const char *formula, const double *values, double bound)
{
	double score;

	evaluate(metrics, count, formula, values, &score);
	return isnan(score) ? -bound : CLAMP(score, -bound, bound);
}
