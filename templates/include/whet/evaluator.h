/* SPDX-License-Identifier: MIT */
/*
 * For the evaluator of a task. It defines evaluate(), calls the policy by the
 * name that the task's header declares, and reports with whet_metric().
 */
#ifndef WHET_EVALUATOR_H
#define WHET_EVALUATOR_H

#include <stdbool.h>
#include <stddef.h>

#include <whet/policy.h>

struct whet_run {
	const char *instance; /* a file's path, or a name from the manifest */
	bool is_file;
	/* The file, unpacked, and ended by a NUL; else the manifest's text. */
	const char *data;
	size_t size;
	u64 seed; /* the same for every contender; whet_random() starts there */
	/*
	 * Score only this part of the instance, as shares of its length. What
	 * comes before it may serve as a warm-up.
	 */
	double from, to;
	const char *baseline; /* to run in place of the policy; else NULL */
};

/* Each call has a fresh process, which can open no file and start no other. */
void evaluate(const struct whet_run *run);

/*
 * Optional, and called once for each instance, to parse it. All that it gives
 * to whet_keep(), joined, takes the place of the data.
 */
void prepare(const struct whet_run *run);
void whet_keep(const void *data, size_t size);

/* Each metric of the manifest is to be given, and finite. */
void whet_metric(const char *name, double value);
/* The policy's value for a setting of the manifest; else the default. */
s64 whet_setting(const char *name);
/* From 0 up to 1. */
double whet_random(void);
/* The instance is at fault, at @line unless that is 0. whet exits with 2. */
_Noreturn void whet_bad_input(size_t line, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/*
 * Numbered items, which leave by the manifest's mechanism: the highest score
 * first. @score gathers an item's features and calls the policy.
 */
struct whet_rank;

struct whet_rank *whet_rank_new(double (*score)(void *context, u32 item),
				void *context);
/* Add @item, or tell that its features have changed. */
void whet_rank_put(struct whet_rank *rank, u32 item);
void whet_rank_remove(struct whet_rank *rank, u32 item);
void whet_rank_clear(struct whet_rank *rank);
/* False if there is none left. @score may be NULL. */
bool whet_rank_take(struct whet_rank *rank, u32 *item, double *score);

#endif
