// SPDX-License-Identifier: MIT
/* Accesses to memory: "R 0x7f10", "7f10 W", "l 0x7f10 GAP", "PC: R 0x7f10". */
#include "base/text.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/columns.h"

struct shape {
	size_t operation, address; /* columns */
	unsigned int base;
};

static bool is_operation(const char *cell)
{
	return is_one_of(cell, "r w l s i m read write load store");
}

static bool is_address(const char *cell)
{
	u64 address;

	return cell_integer(cell, 16, &address);
}

static bool is_instruction(const char *cell)
{
	return cell_has_hex_prefix(cell) && has_suffix(cell, ":");
}

static bool find_shape(const struct layout *layout, struct shape *shape)
{
	*shape = (struct shape){ .operation = NO_COLUMN, .address = 0 };
	if (layout->width == 1)
		return false;
	if (layout_column_is(layout, 0, is_operation))
		*shape = (struct shape){ .operation = 0, .address = 1 };
	else if (layout->width == 2)
		*shape = (struct shape){ .operation = 1, .address = 0 };
	else if (layout_column_is(layout, 0, is_instruction))
		*shape = (struct shape){ .operation = 1, .address = 2 };
	else
		return false;
	return layout_column_is(layout, shape->operation, is_operation) &&
	       layout_column_is(layout, shape->address, is_address);
}

static bool detect(const struct source *source)
{
	const struct layout *layout = &source->layout;
	struct shape shape;

	if (source->settings.columns[ROLE_KEY] || layout->width > 3 ||
	    !find_shape(layout, &shape))
		return false;
	if (layout->header && columns_name_key(source))
		return is_one_of(row_cell(layout->header, shape.address),
				 "address addr vaddr");
	/* "R 12 4096" is more likely a key and its size. */
	return layout->width == 2 ||
	       layout_column_is(layout, shape.address, cell_has_hex_prefix);
}

static int take_row(struct source *source, const struct row *row, void *context)
{
	const struct shape *shape = context;
	u64 address;

	if (row->width != source->layout.width ||
	    (shape->operation != NO_COLUMN &&
	     !is_operation(row->cells[shape->operation])))
		return fail_row(
			source, row,
			"not an access of %zu columns, with R or W and an address; complete or remove the line, or check the format",
			source->layout.width);
	if (source_read_address(source, row, shape->address, shape->base,
				&address))
		return ERR_INPUT;
	return source_add_pages(source, row->line, address, 1);
}

static int read_addresses(struct source *source)
{
	struct shape shape;

	if (!find_shape(&source->layout, &shape) && source->layout.width > 1)
		return fail_row(
			source, source->layout.rows,
			"not an access such as \"R 0x7ffd10\"; for a table of addresses, give --key-column and --page-size in place of --format");
	shape.base = source_address_base(source, shape.address);
	return source_read_rows(source, &shape, take_row);
}

const struct trace_format address_format = {
	.name = "address",
	.detect = detect,
	.read = read_addresses,
};
