/* SPDX-License-Identifier: MIT */
/* Recordings as CSV, and samples from other tools as recordings. */
#ifndef WHET_TASKS_TIER_RECORDING_TABLE_H
#define WHET_TASKS_TIER_RECORDING_TABLE_H

#include "tasks/tier/recording/recording.h"

/* clang-format off */
#define TABLE_OPTIONS                                                          \
	{ "source", "SOURCE",                                                  \
	  "of a table of page accesses (hardware)", 0, false },                \
	{ "period", "N",                                                       \
	  "the accesses that one count there stands for\n"                     \
	  "(counts are only shares)", 0, false }
/* clang-format on */

/* Whether @stream has whet's own columns, however saved. It takes no bytes. */
int recording_detect_table(struct stream *stream, bool *is_table);
/* Packed as the name of @path asks. */
int recording_save_table(const struct recording *recording, const char *path);
/* TABLE_OPTIONS and --page-size outrank the table's own columns. */
int recording_read_table(struct stream *stream, const struct options *options,
			 struct recording **recording);

#endif
