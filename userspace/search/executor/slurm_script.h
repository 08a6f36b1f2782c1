/* SPDX-License-Identifier: MIT */
/* The batch script of an array, which picks a command by its task's number. */
#ifndef WHET_SEARCH_EXECUTOR_SLURM_SCRIPT_H
#define WHET_SEARCH_EXECUTOR_SLURM_SCRIPT_H

#include "search/executor/executor.h"

int slurm_script_write(const struct job_array *array, const char *path);

#endif
