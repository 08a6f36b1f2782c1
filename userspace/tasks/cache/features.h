/* SPDX-License-Identifier: MIT */
/* Fifteen features of some requests, which bear on the policy that wins. */
#ifndef WHET_TASKS_CACHE_FEATURES_H
#define WHET_TASKS_CACHE_FEATURES_H

#include "tasks/cache/trace/trace.h"
#include "tasks/portrait.h"

/* A library knows its members at this length all along their prefix. */
#define CACHE_GLIMPSE_REQUESTS 5000

extern const struct feature_set cache_features;

/*
 * Of @length requests from @first on. Libraries know the lengths 100, 500,
 * 2,000, 5,000, 10,000, 20,000 and 50,000.
 */
struct glimpse cache_glimpse(const struct trace *trace, size_t first,
			     size_t length);

#endif
