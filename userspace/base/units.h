/* SPDX-License-Identifier: MIT */
/* Numbers with units, as they are typed on a command line. */
#ifndef WHET_BASE_UNITS_H
#define WHET_BASE_UNITS_H

#include "base/types.h"

enum quantity {
	QUANTITY_COUNT,	   /* a whole number */
	QUANTITY_NUMBER,   /* any finite number */
	QUANTITY_TIME,	   /* "40ms", "5m": microseconds */
	QUANTITY_RATE,	   /* "12mbit": bits a second */
	QUANTITY_SIZE,	   /* "100kB", "64MiB": bytes */
	QUANTITY_FRACTION, /* "1.5%": 0.015 */
};

/* Silent; false unless all of @text is a quantity of this kind. */
bool quantity_parse(enum quantity kind, const char *text, double *value);
/* For messages: "a time such as 40ms, 20s or 5m". */
const char *quantity_example(enum quantity kind);

struct quantity_text {
	char text[32];
};

/* As quantity_parse() would read it. */
struct quantity_text quantity_format(enum quantity kind, double value);
/* Likewise, in KiB, MiB and so on, as memory is measured. */
struct quantity_text size_format(double bytes);

#endif
