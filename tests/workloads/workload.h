/* SPDX-License-Identifier: MIT */
/* What the workloads share. They stand for users' programs, so none of whet. */
#ifndef WHET_TESTS_WORKLOADS_WORKLOAD_H
#define WHET_TESTS_WORKLOADS_WORKLOAD_H

#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define KiB 1024.0
#define MiB (1024 * KiB)
#define GiB (1024 * MiB)

enum {
	EXIT_WRONG = 1,
	EXIT_USAGE,
	EXIT_MACHINE,
};

/* An option, --NAME VALUE. A table of them ends with an empty one. */
struct setting {
	const char *name;
	double *value; /* holds the default */
	double low, high;
	const char *help;
};

/* "on", "off", or a number with an optional unit; false if it is none. */
static inline bool parse_value(const char *text, double *value)
{
	static const struct {
		const char *suffix;
		double scale;
	} units[] = {
		{ "", 1 },	{ "%", 1 },	{ "s", 1 },	{ "ms", 1e-3 },
		{ "KiB", KiB }, { "MiB", MiB }, { "GiB", GiB },
	};
	char *end;

	if (!strcmp(text, "on") || !strcmp(text, "off")) {
		*value = !strcmp(text, "on");
		return true;
	}
	*value = strtod(text, &end);
	for (size_t i = 0; i < sizeof(units) / sizeof(*units); i++) {
		if (end != text && !strcmp(end, units[i].suffix)) {
			*value *= units[i].scale;
			return true;
		}
	}
	return false;
}

static inline void read_settings(char **argv, const struct setting *settings)
{
	for (argv++; *argv; argv += 2) {
		const struct setting *setting = settings;

		if (!strcmp(*argv, "--help")) {
			for (; setting->name; setting++)
				printf("  %-13s %s\n", setting->name,
				       setting->help);
			exit(0);
		}
		while (setting->name && strcmp(setting->name, *argv) != 0)
			setting++;
		if (!setting->name)
			errx(EXIT_USAGE, "no option %s; see --help", *argv);
		if (!argv[1] || !parse_value(argv[1], setting->value) ||
		    !(*setting->value >= setting->low &&
		      *setting->value <= setting->high))
			errx(EXIT_USAGE,
			     "%s takes a number from %.15g to %.15g", *argv,
			     setting->low, setting->high);
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
}

static inline double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* Whether to go on: for @seconds if they are given, else until @wanted. */
static inline bool has_work(double done, double wanted, double start,
			    double seconds)
{
	return seconds ? now() - start < seconds : done < wanted;
}

/* SplitMix64. */
static inline uint64_t draw(uint64_t *state)
{
	uint64_t bits = *state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

static inline uint64_t draw_below(uint64_t *state, uint64_t limit)
{
	return (unsigned __int128)draw(state) * limit >> 64;
}

static inline void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count ?: 1, size);

	if (!memory)
		err(EXIT_MACHINE, "cannot allocate %zu times %zu bytes", count,
		    size);
	return memory;
}

/* The last line of output, and the exit status. */
static inline int conclude(bool is_right)
{
	printf("check: %s\n", is_right ? "ok" : "FAILED");
	return is_right ? 0 : EXIT_WRONG;
}

#endif
