/* SPDX-License-Identifier: MIT */
/* The values in a cell. All is silent; false means that it holds none. */
#ifndef WHET_TASKS_CACHE_TRACE_TEXT_CELL_H
#define WHET_TASKS_CACHE_TRACE_TEXT_CELL_H

#include "base/types.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

/* Digits of @base, 10 or 16, that fit 64 bits; gives what follows, or NULL. */
const char *scan_digits(const char *text, unsigned int base, u64 *value);

bool cell_has_hex_prefix(const char *text);
/* A whole number in @base, or in hexadecimal after 0x. */
bool cell_integer(const char *text, unsigned int base, u64 *value);
/* Any number or timestamp. */
bool cell_is_value(const char *text);
/* Whole bytes, from a number of @unit or one with its own unit. */
bool cell_size(const char *text, char delimiter, double unit, u64 *bytes);
/* Whole seconds, from a number of @unit, a time of day or an ISO 8601 date. */
bool cell_time(const char *text, double unit, u64 *seconds);

/* In bytes or seconds; 0 unless @text names such a unit. */
double size_unit(const char *text);
double time_unit(const char *text);

#endif
