/* SPDX-License-Identifier: MIT */
/* The text of a table of page accesses, as rows of numbers. */
#ifndef WHET_TASKS_TIER_RECORDING_TABLE_ROWS_H
#define WHET_TASKS_TIER_RECORDING_TABLE_ROWS_H

#include "tasks/tier/recording/recording.h"

struct table_row {
	u64 address;
	u64 when; /* a window, or microseconds if the table is timed */
	u32 count, writes;
	u32 duration_us, cpu_us, period;
	bool knows_writes;
};

/* Start from { 0 }, and free rows. */
struct table {
	struct table_row *rows;
	size_t nr_rows;
	bool is_timed;
	/* 0 unless a column gives them. */
	u64 page_size;
	enum tier_source source;
};

int table_read_rows(struct stream *stream, struct table *table);

#endif
