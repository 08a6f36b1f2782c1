// SPDX-License-Identifier: MIT
#include <math.h>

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
