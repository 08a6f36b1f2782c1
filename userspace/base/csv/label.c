// SPDX-License-Identifier: MIT
/* Headings such as "Time (s)", "rate_kbps" and "bytesPerSecond", and units. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/csv/csv.h"
#include "base/text.h"

#define MAX_WORDS 12
#define MAX_UNIT_WORDS 4 /* "mega bits per second" */
#define WORD_BYTES 16

struct words {
	size_t count;
	char word[MAX_WORDS][WORD_BYTES];
};

/* Spellings are separated by blanks. A table ends with NULL ones. */
struct unit {
	const char *spellings;
	double scale;
};

static const struct unit time_units[] = {
	{ "ns nsec nanos nanosecond nanoseconds", 1e-9 },
	{ "us µs μs usec micros microsecond microseconds", 1e-6 },
	{ "ms msec msecs millis millisecond milliseconds", 1e-3 },
	{ "s sec secs second seconds", 1 },
	{ "min mins minute minutes", 60 },
	{ "h hr hour hours", 3600 },
	{ 0 },
};

static const struct unit prefixes[] = {
	{ "k kilo", 1e3 },
	{ "m mega", 1e6 },
	{ "g giga", 1e9 },
	{ "ki kibi", 0x1p10 },
	{ "mi mebi", 0x1p20 },
	{ "gi gibi", 0x1p30 },
	{ 0 },
};

static const struct vocabulary {
	const char *names;
	const char *hints;   /* weaker names */
	const char *fillers; /* may follow a name, and are no unit */
	const char *others;  /* give away another quantity */
} vocabularies[] = {
	[CSV_TIME] = {
		"time t ts timestamp datetime elapsed epoch unixtime",
		"date start offset",
		"stamp utc unix since from of the",
		"rtt delay latency duration interval length jitter ping trip response per",
	},
	[CSV_RATE] = {
		"rate bitrate datarate throughput tput goodput bandwidth bw capacity speed",
		"download upload downlink uplink",
		"down up dl ul rx tx link mean avg",
		"loss error drop retransmit retransmission packet packets pkt frame sample byte bytes km kmh mph gps",
	},
};

static double look_up(const struct unit *units, const char *word, size_t size)
{
	while (units->spellings &&
	       !span_is_one_of(word, size, units->spellings))
		units++;
	return units->scale;
}

static bool is_letter(char c)
{
	return isalnum((u8)c) || !isascii(c);
}

/* "rateKbps" is two words, but "kBps" and "MiB" are one. */
static size_t word_size(const char *text)
{
	size_t size = 1;

	while (is_letter(text[size]) &&
	       !(size > 2 && islower((u8)text[size - 1]) &&
		 isupper((u8)text[size])))
		size++;
	return size;
}

static struct words split(const char *text)
{
	struct words words = { 0 };

	while (*text && words.count < MAX_WORDS) {
		size_t size = is_letter(*text) ? word_size(text) : 1;

		if (is_letter(*text))
			memcpy(words.word[words.count++], text,
			       MIN(size, WORD_BYTES - 1));
		else if (*text == '/')
			memcpy(words.word[words.count++], "per", 3);
		text += size;
	}
	return words;
}

/* Bits in a "b", "Byte" or "bits/s" of @unit, where @rest follows a prefix. */
static double bits_in(const char *unit, const char *rest)
{
	static const char per_second[] = "ps s sec pers persec persecond";
	bool has_scale = rest > unit;

	if (is_one_of(rest, "bit") || (has_scale && is_one_of(rest, "bits")))
		return 1;
	for (size_t size = 3; size <= 5; size++) {
		if (span_is_one_of(rest, size, "bit bits") &&
		    is_one_of(rest + size, per_second))
			return 1;
		if (span_is_one_of(rest, size, "byte bytes") &&
		    is_one_of(rest + size, per_second))
			return 8;
	}
	if (tolower((u8)*rest) != 'b' || !is_one_of(rest + 1, per_second))
		return 0;
	/* Only its case tells b from B, so text in a single case may not. */
	if (is_one_of(rest + 1, "ps"))
		return *rest == 'B' && rest[1] == 'p' ? 8 : 1;
	if (*rest == 'B')
		return strchr(rest, 'S') ? NAN : 8;
	return *unit == 'm' || *unit == 'g' ? NAN : 1;
}

static double rate_scale(const char *unit)
{
	for (size_t size = 0; size <= 4 && unit[size]; size++) {
		double prefix = size ? look_up(prefixes, unit, size) : 1;
		double bits = prefix ? bits_in(unit, unit + size) : 0;

		if (bits)
			return prefix * bits;
	}
	return 0;
}

/* The scale that @count words from @first spell, or 0. */
static double unit_scale(enum csv_kind kind, const struct words *words,
			 size_t first, size_t count)
{
	char unit[MAX_WORDS * WORD_BYTES] = "", *end = unit;

	for (size_t i = first; i < first + count; i++)
		end = stpcpy(end, words->word[i]);
	if (kind == CSV_TIME)
		return look_up(time_units, unit, end - unit);
	return rate_scale(unit);
}

/* Find the longest unit, and leave "" in place of its words. */
static double take_unit(enum csv_kind kind, struct words *words)
{
	for (size_t count = MAX_UNIT_WORDS; count; count--) {
		for (size_t first = 0; first + count <= words->count; first++) {
			double scale = unit_scale(kind, words, first, count);

			if (scale) {
				memset(words->word[first], 0,
				       count * WORD_BYTES);
				return scale;
			}
		}
	}
	return 0;
}

double csv_unit(enum csv_kind kind, const char *text)
{
	struct words words;

	if (isdigit((u8)*text) || !*text)
		return 0;
	words = split(text);
	return unit_scale(kind, &words, 0, words.count);
}

/* A heading may repeat its unit, but two different ones say nothing. */
static double take_units(enum csv_kind kind, struct words *words)
{
	double scale = take_unit(kind, words), again = take_unit(kind, words);

	return again && again != scale ? NAN : scale;
}

static bool is_strange(const struct vocabulary *known, const char *word)
{
	return *word && !is_one_of(word, known->names) &&
	       !is_one_of(word, known->hints) &&
	       !is_one_of(word, known->fillers);
}

/* As in "Mbit/min" and "100 kbps". */
static bool alters_unit(const char *word)
{
	return is_one_of(word, "per") || strstr(word, "10");
}

struct csv_label csv_label(enum csv_kind kind, const char *heading)
{
	const struct vocabulary *known = &vocabularies[kind];
	bool named = false, hinted = false, qualified = false;
	struct words words = split(heading);
	struct csv_label label = { 0 };

	if (kind == CSV_TIME && take_unit(CSV_RATE, &words))
		return label;
	label.scale = take_units(kind, &words);
	for (size_t i = 0; i < words.count; i++) {
		const char *word = words.word[i];

		if (is_one_of(word, known->others))
			return (struct csv_label){ 0 };
		if (is_one_of(word, known->names))
			named = true;
		else if (is_one_of(word, known->hints))
			hinted = qualified = true;
		else if (*word)
			qualified = true;
		if (alters_unit(word))
			label.scale = NAN;
		/* A strange word after the name may be a unit: "rate (pps)". */
		if ((named || hinted) && !label.scale &&
		    is_strange(known, word))
			label.scale = NAN;
	}
	if (!qualified && (named || label.scale))
		label.fit = 3;
	else if (named || (kind == CSV_RATE && label.scale))
		label.fit = 2;
	else
		label.fit = hinted || label.scale;
	return label;
}
