// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"

struct unit {
	const char *suffix;
	double scale;
	bool printed;
};

/* Printed units rise. */
static const struct unit plain_units[] = { { "", 1, true }, { 0 } };
static const struct unit fraction_units[] = { { "%", 0.01, true }, { 0 } };

static const struct unit time_units[] = {
	{ "us", 1, true },     { "ms", 1e3, true },
	{ "s", 1e6, true },    { "m", 60e6, true },
	{ "h", 3600e6, true }, { "min", 60e6, false },
	{ "sec", 1e6, false }, { 0 },
};

static const struct unit rate_units[] = {
	{ "bit", 1, true },
	{ "kbit", 1e3, true },
	{ "mbit", 1e6, true },
	{ "gbit", 1e9, true },
	{ "bit/s", 1, false },
	{ "kbit/s", 1e3, false },
	{ "mbit/s", 1e6, false },
	{ "gbit/s", 1e9, false },
	{ "bps", 1, false },
	{ "kbps", 1e3, false },
	{ "mbps", 1e6, false },
	{ "gbps", 1e9, false },
	{ 0 },
};

static const struct unit size_units[] = {
	{ "B", 1, true },
	{ "kB", 1e3, true },
	{ "MB", 1e6, true },
	{ "GB", 1e9, true },
	{ "TB", 1e12, true },
	{ "KiB", 0x1p10, false },
	{ "MiB", 0x1p20, false },
	{ "GiB", 0x1p30, false },
	{ "TiB", 0x1p40, false },
	{ "", 1, false },
	{ 0 },
};

static const struct {
	const struct unit *units;
	const char *example;
} quantities[] = {
	[QUANTITY_COUNT] = { plain_units, "a whole number" },
	[QUANTITY_NUMBER] = { plain_units, "a number" },
	[QUANTITY_TIME] = { time_units, "a time such as 40ms, 20s or 5m" },
	[QUANTITY_RATE] = { rate_units, "a rate such as 800kbit or 14.7mbit" },
	[QUANTITY_SIZE] = { size_units, "a size such as 100kB or 64MiB" },
	[QUANTITY_FRACTION] = { fraction_units, "a percentage such as 0.5%" },
};

bool quantity_parse(enum quantity kind, const char *text, double *value)
{
	char *suffix;
	double number = strtod(text, &suffix);

	/* strtod() also takes hexadecimal, "inf" and "nan". */
	if (suffix == text || !isfinite(number) ||
	    strspn(text, " +-.0123456789eE") < (size_t)(suffix - text))
		return false;
	if (kind == QUANTITY_COUNT && number != floor(number))
		return false;
	suffix += strspn(suffix, " ");
	*value = 0;
	for (const struct unit *unit = quantities[kind].units; unit->suffix;
	     unit++) {
		if (!strcasecmp(suffix, unit->suffix)) {
			*value = number * unit->scale;
			return isfinite(*value);
		}
	}
	/* Zero is the same in any unit. */
	return number == 0 && !*suffix;
}

const char *quantity_example(enum quantity kind)
{
	return quantities[kind].example;
}

struct quantity_text quantity_format(enum quantity kind, double value)
{
	const struct unit *unit = quantities[kind].units;
	struct quantity_text out;

	while (unit[1].printed && fabs(value) >= unit[1].scale)
		unit++;
	snprintf(out.text, sizeof(out.text), "%.*g%s",
		 kind == QUANTITY_COUNT ? 16 : 4, value / unit->scale,
		 unit->suffix);
	return out;
}

struct quantity_text size_format(double bytes)
{
	static const char *const units[] = { "B", "KiB", "MiB", "GiB", "TiB" };
	struct quantity_text out;
	size_t unit = 0;

	for (; bytes >= 1024 && unit + 1 < ARRAY_SIZE(units); unit++)
		bytes /= 1024;
	snprintf(out.text, sizeof(out.text), "%.4g%s", bytes, units[unit]);
	return out;
}
