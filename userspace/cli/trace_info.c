// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/csv/csv.h"
#include "base/process.h"
#include "base/text.h"
#include "cli/trace_output.h"
#include "cli/trace_pages.h"
#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/load.h"
#include "tasks/cc/link/file.h"
#include "tasks/cc/link/format.h"

static int show_link(struct invocation *call, const char *spec)
{
	struct link *link;
	int err = link_open(spec, &link);

	if (err)
		return err;
	describe_link(call, spec, link);
	link_free(link);
	return 0;
}

static void show_requests(struct invocation *call, struct trace *trace)
{
	describe_requests(call, trace->name, trace->format, trace);
	trace_free(trace);
}

static bool names_rate(const struct row *header)
{
	for (size_t i = 0; header && i < header->width; i++)
		if (strlen(header->cells[i]) < CSV_CELL_BYTES &&
		    csv_label(CSV_RATE, header->cells[i]).fit)
			return true;
	return false;
}

/* A link is a list of numbers, a table of rates, or nothing like requests. */
static bool may_be_link(const struct invocation *call,
			const struct source *source)
{
	const struct trace_format *format = format_detect(source);
	const struct codec *codec = source->stream->codec;

	for (size_t i = 0; i < call->options.nr_values; i++)
		if (strcmp(call->options.values[i].name, "json") != 0)
			return false;
	if ((!source->layout.nr_rows && !source->is_markup) ||
	    (codec && codec != &utf16_codec))
		return false;
	return !format || format == &keys_format ||
	       names_rate(source->layout.header);
}

/* Silent. A pipe gives its bytes once, so they stay, and a copy is read. */
static int try_link(struct stream *stream, struct link **link, char **objection)
{
	bool is_file = stream_known_bytes(stream) &&
		       strcmp(stream->name, "-") != 0;
	bool was_muted = mute_errors(true);
	const char *path = stream->name;
	char copy[32];
	int fd = -1, err = 0;

	if (!is_file) {
		err = stream_fill(stream, LINK_MAX_FILE_BYTES + 1);
		fd = memory_file(stream->next, stream_at_hand(stream));
		snprintf(copy, sizeof(copy), "/proc/self/fd/%d", fd);
		path = copy;
	}
	if (!err)
		err = link_open(path, link);
	if (err && has_prefix(last_error(), path))
		*objection = xasprintf("%s%s", stream->name,
				       last_error() + strlen(path));
	if (fd >= 0)
		close(fd);
	mute_errors(was_muted);
	return err;
}

static int show_source(struct invocation *call, struct source *source)
{
	const struct trace_format *format = format_detect(source);
	char *objection = NULL;
	struct trace *trace;
	struct link *link;
	int err;

	if (may_be_link(call, source) &&
	    !try_link(source->stream, &link, &objection)) {
		/* Numbers that only rise are as much a scan as a link. */
		bool is_scan = format == &keys_format &&
			       (size_t)link->packets == link->nr_slots;

		describe_link(call, source->name, link);
		link_free(link);
		if (!is_scan)
			return 0;
	}
	err = trace_read(source, KEEP_SIZES, &trace);
	if (!err)
		show_requests(call, trace);
	else if (objection && !format)
		log_note("Nor is it a link: %s", objection);
	free(objection);
	return err;
}

static int show_stream(struct invocation *call, struct stream *stream)
{
	struct recording *recording;
	struct source *source;
	int err = load_pages(call, stream, false, &recording);

	if (err)
		return err;
	if (recording) {
		describe_recording(call, stream->name, recording);
		recording_free(recording);
		return 0;
	}
	err = source_open(stream, &call->options, &source);
	if (!err)
		err = show_source(call, source);
	source_close(source);
	return err;
}

static int show_file(struct invocation *call, const char *path)
{
	struct stream *stream;
	int err = trace_stream_open(path, &stream);

	if (!err)
		err = show_stream(call, stream);
	stream_close(stream);
	return err;
}

static int run_info(struct invocation *call)
{
	const char *spec = call->options.operands[0];
	struct trace *trace;
	double rate;
	int err;

	if (option_text(&call->options, "link") ||
	    quantity_parse(QUANTITY_RATE, spec, &rate))
		return show_link(call, spec);
	if (!trace_is_builtin(spec))
		return show_file(call, spec);
	err = trace_open(spec, &call->options, &trace);
	if (!err)
		show_requests(call, trace);
	return err;
}

static const struct option_spec info_options[] = {
	{ "link", NULL, "read it as a link (detected)", 0, false },
	TRACE_OPTIONS,
	{ 0 },
};

const struct verb trace_info_verb = {
	.name = "trace info",
	.summary = "show how whet reads a link, requests or a recording",
	.usage = "FILE [options]",
	.examples =
		"  whet trace info drive.csv\n"
		"  whet trace info web.oracleGeneral.zst\n"
		"  whet trace info log.tsv --key-column url --size-column 5\n",
	.options = info_options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_info,
};
