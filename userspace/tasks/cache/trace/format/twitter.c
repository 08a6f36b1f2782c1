// SPDX-License-Identifier: MIT
/* Twitter's cache traces. An object is its key and its value. */
#include "base/text.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/table.h"

static const struct fixed_columns columns = {
	.headings = "time,key,key_size,value_size,client,op,ttl",
	.time_unit = 1,
};

static bool is_operation(const char *cell)
{
	return is_one_of(
		cell,
		"get gets set add replace cas append prepend delete incr decr");
}

static bool detect(const struct source *source)
{
	const struct layout *layout = &source->layout;
	const struct row *header = layout->header;

	return layout->width == 7 &&
	       (!header || headings_match(row_cell(header, 3), "value_size")) &&
	       layout_column_is(layout, 5, is_operation) &&
	       layout_column_is(layout, 2, cell_is_value) &&
	       layout_column_is(layout, 3, cell_is_value);
}

static int read_twitter(struct source *source)
{
	return table_read(source, &columns);
}

const struct trace_format twitter_format = {
	.name = "twitter",
	.is_table = true,
	.detect = detect,
	.read = read_twitter,
};
