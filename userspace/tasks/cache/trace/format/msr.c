// SPDX-License-Identifier: MIT
/* The block traces of MSR Cambridge. Times are in ticks of 100 ns. */
#include "base/text.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/table.h"

static const struct fixed_columns columns = {
	.headings = "timestamp,hostname,disknumber,type,offset,size,latency",
	.time_unit = 1e-7,
};

static bool is_operation(const char *cell)
{
	return is_one_of(cell, "read write");
}

static bool detect(const struct source *source)
{
	const struct layout *layout = &source->layout;
	const struct row *header = layout->header;

	return layout->width == 7 &&
	       layout_column_is(layout, 3, is_operation) &&
	       layout_column_is(layout, 2, cell_is_value) &&
	       layout_column_is(layout, 4, cell_is_value) &&
	       (!header || headings_match(row_cell(header, 2), "disknumber"));
}

static int read_msr(struct source *source)
{
	return table_read(source, &columns);
}

const struct trace_format msr_format = {
	.name = "msr",
	.is_table = true,
	.detect = detect,
	.read = read_msr,
};
