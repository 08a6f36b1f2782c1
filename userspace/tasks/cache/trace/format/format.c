// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "tasks/cache/trace/format/format.h"

/* The first that recognizes a file reads it. */
/* clang-format off */
static const struct trace_format *const formats[] = {
	&vscsi_format,
	&oracle_format,
	&lackey_format,
	&address_format,
	&msr_format,
	&twitter_format,
	&csv_format,
	&arc_format,
	&webcachesim_format,
	&lirs_format,
	&keys_format,
};
/* clang-format on */

static bool fits(const struct trace_format *format, const struct source *source)
{
	return format->is_binary == source->is_binary &&
	       (source->is_binary || source->layout.nr_rows) &&
	       format->detect(source);
}

const struct trace_format *format_detect(const struct source *source)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (fits(formats[i], source))
			return formats[i];
	return NULL;
}

static int find_format(const char *name, const struct trace_format **format)
{
	struct buffer known = { 0 };

	*format = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (is_one_of(name, formats[i]->name) ||
		    (formats[i]->aliases &&
		     is_one_of(name, formats[i]->aliases)))
			*format = formats[i];
		buffer_list_item(&known, formats[i]->name);
	}
	if (!*format)
		log_error("--format: \"%s\" is not one of %s", name,
			  buffer_text(&known));
	buffer_free(&known);
	return *format ? 0 : ERR_INPUT;
}

static int fail_unknown(const struct source *source)
{
	const struct layout *layout = &source->layout;

	if (source->is_binary)
		return fail_input(
			"%s: binary data that is neither oracleGeneral nor vscsi; unpack it if it is an archive (zstd, gzip and xz are read as they are), or export it as CSV",
			source->name);
	if (layout->header)
		return fail_row(
			source, layout->header,
			"no column is called key, id or the like; name the keys' column with --key-column");
	return fail_row(
		source, layout->rows,
		"cannot tell which of the %zu columns holds the keys; give --key-column and --size-column, or a header such as time,key,size; for one key a line, --delimiter none",
		layout->width);
}

/* --format settles a doubt, but must not turn one format into another. */
static bool contradicts(const struct source *source,
			const struct trace_format *named,
			const struct trace_format *detected)
{
	if (fits(named, source))
		return false;
	if (source->is_binary || named->is_binary)
		return true;
	if (source->settings.delimiter != DETECTED ||
	    (named->is_table && source->settings.columns[ROLE_KEY]))
		return false;
	/* A list of addresses or of blocks passes for one of keys. */
	return detected != &keys_format && detected != &lirs_format;
}

int format_choose(const struct source *source,
		  const struct trace_format **format)
{
	const struct trace_format *detected = format_detect(source);
	const struct trace_format *named = NULL;

	if (source->settings.format &&
	    find_format(source->settings.format, &named))
		return ERR_INPUT;
	if (source->is_markup)
		return fail_input(
			"%s:1: this looks like JSON or XML; export it as CSV, or give --format",
			source->name);
	if (!source->is_binary && !source->layout.nr_rows)
		return fail_input(
			"%s:%zu: the trace is empty; give a file with at least one request",
			source->name,
			source->layout.header ?
				source->layout.header->line + 1 :
				1);
	/* The tables of a fixed layout are CSV too. */
	if (!named ||
	    (named == &csv_format && detected && detected->is_table)) {
		*format = detected;
		return detected ? 0 : fail_unknown(source);
	}
	if (detected && contradicts(source, named, detected))
		return fail_input(
			"%s: its format looks like %s, not %s; leave out --format%s",
			source->name, detected->name, named->name,
			source->is_binary || named->is_binary ?
				"" :
				", or insist by giving --delimiter too");
	if (named->is_binary != source->is_binary)
		return fail_input(
			"%s: it is %s, which the format %s is not; check --format",
			source->name, source->is_binary ? "binary" : "text",
			named->name);
	*format = named;
	return 0;
}
