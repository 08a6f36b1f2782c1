// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/interval.h"

#define CONFIDENCE 0.95
#define BISECTIONS 50

void sample_add(struct sample *sample, double value)
{
	double distance = value - sample->mean;

	sample->mean += distance / (double)++sample->count;
	sample->squares += distance * (value - sample->mean);
}

/*
 * The chance that |t| is below sqrt(@freedom) * tan(@angle). For whole degrees
 * of freedom it is a finite series.
 */
static double coverage(double angle, size_t freedom)
{
	double cosine = cos(angle), sum = 0;
	double term = freedom % 2 ? cosine : 1;

	for (size_t power = freedom % 2; power + 2 <= freedom; power += 2) {
		sum += term;
		term *= cosine * cosine * (double)(power + 1) /
			(double)(power + 2);
	}
	sum *= sin(angle);
	return freedom % 2 ? (angle + sum) / M_PI_2 : sum;
}

static double critical_t(size_t freedom)
{
	double low = 0, high = M_PI_2;

	for (int i = 0; i < BISECTIONS; i++) {
		double middle = (low + high) / 2;

		if (coverage(middle, freedom) < CONFIDENCE)
			low = middle;
		else
			high = middle;
	}
	return sqrt((double)freedom) * tan(high);
}

double sample_margin(const struct sample *sample)
{
	double count = (double)sample->count;

	if (sample->count < 2)
		return NAN;
	return critical_t(sample->count - 1) *
	       sqrt(sample->squares / (count - 1) / count);
}
