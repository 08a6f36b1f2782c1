/* SPDX-License-Identifier: MIT */
/* Gets the library of preload/ into a command. */
#ifndef WHET_TASKS_TIER_TRACKER_SMAPS_LIBRARY_H
#define WHET_TASKS_TIER_TRACKER_SMAPS_LIBRARY_H

#include "base/types.h"

/* Gives the path of its file, to be freed. */
int smaps_library_install(char **path);
/* For the programs that this process will run. */
void smaps_library_preload(const char *path, u64 page_size);
/* The number of mappings at which it stops splitting. */
size_t smaps_library_most_areas(void);

#endif
