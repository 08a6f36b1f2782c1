// SPDX-License-Identifier: MIT
/*
 * Plain digits are read here, for speed; other spellings, as in a link's CSV.
 */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/csv/csv.h"
#include "base/text.h"
#include "base/units.h"
#include "tasks/cache/trace/text/cell.h"

#define SECTOR_BYTES 512
#define MAX_VALUE 0x1.fp63

static inline unsigned int digit_value(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 'a' ^ 'A';
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : 16;
}

const char *scan_digits(const char *text, unsigned int base, u64 *value)
{
	const char *next = text;
	u64 sum = 0;

	for (; digit_value(*next) < base; next++)
		if (__builtin_mul_overflow(sum, base, &sum) ||
		    __builtin_add_overflow(sum, digit_value(*next), &sum))
			return NULL;
	*value = sum;
	return next == text ? NULL : next;
}

bool cell_has_hex_prefix(const char *text)
{
	return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

bool cell_integer(const char *text, unsigned int base, u64 *value)
{
	text = cell_has_hex_prefix(text) ? scan_digits(text + 2, 16, value) :
					   scan_digits(text, base, value);
	return text && !*text;
}

/* A @mark of 0 leaves open which is the decimal one. */
static struct csv_value read_value(const char *text, char mark)
{
	char plain[CSV_CELL_BYTES];
	size_t length = 0;

	for (; *text && length < sizeof(plain) - 1; length++) {
		size_t blank = !strncmp(text, "\xc2\xa0", 2)	 ? 2 :
			       !strncmp(text, "\xe2\x80\xaf", 3) ? 3 :
								   0;

		/* No-break spaces group thousands. */
		plain[length] = blank ? ' ' : *text;
		text += MAX(blank, 1);
	}
	plain[length] = '\0';
	if (*text)
		return (struct csv_value){ .form = CSV_INVALID };
	return csv_value(CSV_TIME, plain, mark);
}

bool cell_is_value(const char *text)
{
	u64 value;

	return cell_integer(text, 10, &value) ||
	       (*text && strchr("0123456789+-.", *text) &&
		read_value(text, 0).form);
}

/* Of a size such as 1.234; 0 if it stays ambiguous. */
static char decimal_mark(const char *text, char delimiter, double unit)
{
	/* Semicolons are the sign of a country where points group digits. */
	if (delimiter != ';')
		return '.';
	/* There are no fractions of a byte. */
	if (unit != 1 || has_suffix(text, "000"))
		return 0;
	return strchr(text, '.') ? ',' : '.';
}

bool cell_size(const char *text, char delimiter, double unit, u64 *bytes)
{
	struct csv_value value;
	double size;

	if (cell_integer(text, 10, bytes)) {
		if (unit != 1)
			*bytes = (u64)MIN((double)*bytes * unit, MAX_VALUE);
		return true;
	}
	value = read_value(text, 0);
	if (value.form == CSV_AMBIGUOUS)
		value = read_value(text, decimal_mark(text, delimiter, unit));
	if (value.form == CSV_NUMBER && !value.scale)
		size = value.number * unit;
	else if (!*text || !isalpha((u8)text[strlen(text) - 1]) ||
		 !quantity_parse(QUANTITY_SIZE, text, &size))
		return false;
	else
		size = round(size);
	if (size < 0 || (unit == 1 && size != floor(size)))
		return false;
	*bytes = (u64)MIN(round(size), MAX_VALUE);
	return true;
}

bool cell_time(const char *text, double unit, u64 *seconds)
{
	const char *rest = scan_digits(text, 10, seconds);
	struct csv_value value;
	double time;
	u64 fraction;

	if (rest && *rest == '.' && unit <= 1)
		rest = scan_digits(rest + 1, 10, &fraction);
	if (rest && !*rest && unit <= 1) {
		if (unit < 1)
			*seconds /= (u64)(1 / unit + 0.5);
		return true;
	}
	value = read_value(text, 0);
	if (!value.form || isnan(value.scale))
		return false;
	time = value.number * (value.scale ? value.scale : unit);
	*seconds = (u64)CLAMP(time, 0, MAX_VALUE);
	return true;
}

double size_unit(const char *text)
{
	char one[16];
	double bytes;

	if (is_one_of(text, "byte bytes"))
		return 1;
	if (is_one_of(text, "sector sectors"))
		return SECTOR_BYTES;
	snprintf(one, sizeof(one), "1 %.8s", text);
	return *text && quantity_parse(QUANTITY_SIZE, one, &bytes) ? bytes : 0;
}

double time_unit(const char *text)
{
	double seconds = strlen(text) < CSV_CELL_BYTES ?
				 csv_unit(CSV_TIME, text) :
				 0;

	return isnan(seconds) ? 0 : seconds;
}
