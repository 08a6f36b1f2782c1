// SPDX-License-Identifier: MIT
/* <whet/table.h>, alone and as the example "prefetch" reads traces with it. */
#include <setjmp.h>
#include <stdarg.h>

#include "base/error.h"
#include "tests/fuzz/fuzz.h"

/* whet's own serve an evaluator in a process that ends with its run. */
#define whet_bad_input leave_reader
#define whet_keep check_extent
#include "templates/prefetch/trace.h"

static jmp_buf refusal;

void leave_reader(size_t line, const char *format, ...)
{
	char message[256];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	record_error(message);
	longjmp(refusal, 1);
}

void check_extent(const void *data, size_t size)
{
	const struct extent *extent = data;

	require(size == sizeof(*extent));
	require(extent->start >= 0 && extent->length >= 1);
	require(extent->length <= MAX_REQUEST_BYTES / PAGE_BYTES + 1);
}

static void read_every_cell(const struct whet_run *run)
{
	struct whet_table table;
	size_t line = 0;

	whet_table_open(&table, run);
	require(whet_table_column(&table, "time_ms") < table.columns);
	while (whet_table_next(&table)) {
		require(table.row.line > line);
		line = table.row.line;
		for (int column = 0; column < table.columns; column++) {
			double value = whet_table_number(&table, column, "x");

			require(isfinite(value) && value >= 0);
		}
	}
}

static int attempt(void (*read)(const struct whet_run *run),
		   const struct whet_run *run)
{
	if (setjmp(refusal))
		return ERR_INPUT;
	read(run);
	return 0;
}

void fuzz_table(struct input input)
{
	struct whet_run run = { .data = input.data, .size = input.size };
	size_t count;

	accepted(attempt(read_every_cell, &run));
	if (is_recipe(&run))
		return;
	nr_read = 0;
	if (accepted(attempt(prepare, &run)))
		require(nr_read && load_requests(&run, &count));
}
