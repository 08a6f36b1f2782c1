/* SPDX-License-Identifier: MIT */
/* 95% confidence intervals, by Student's t. */
#ifndef WHET_BASE_INTERVAL_H
#define WHET_BASE_INTERVAL_H

#include "base/types.h"

/* Values, added one by one. Start from { 0 }. */
struct sample {
	size_t count;
	double mean;
	double squares; /* of the distances from the mean */
};

void sample_add(struct sample *sample, double value);
/* Half the width of the interval around the mean; NaN with under two values. */
double sample_margin(const struct sample *sample);

#endif
