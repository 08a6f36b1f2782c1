// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "cli/trace_output.h"
#include "cli/trace_pages.h"
#include "tasks/cache/trace/load.h"
#include "tasks/tier/recording/table.h"

static int convert_requests(struct invocation *call, struct stream *stream)
{
	struct source *source;
	struct trace *trace;
	int err = source_open(stream, &call->options, &source);

	if (!err)
		err = trace_read(source, KEEP_SIZES | KEEP_TIMES, &trace);
	source_close(source);
	return err ?: save_requests(call, trace);
}

/* Requests may be a table of addresses too, so something has to say it. */
static bool asks_for_pages(const struct options *options)
{
	return has_suffix(option_text(options, "output"), RECORDING_SUFFIX) ||
	       option_text(options, "source") || option_text(options, "period");
}

static int convert_stream(struct invocation *call, struct stream *stream)
{
	struct recording *recording;
	int err = load_pages(call, stream, asks_for_pages(&call->options),
			     &recording);

	if (err)
		return err;
	return recording ? save_recording(call, recording) :
			   convert_requests(call, stream);
}

static int run_convert(struct invocation *call)
{
	const char *spec = call->options.operands[0];
	struct stream *stream;
	struct trace *trace;
	int err = check_output(call, "-o web.oracleGeneral.zst");

	if (err)
		return err;
	if (trace_is_builtin(spec))
		return trace_load(spec, &call->options, KEEP_SIZES | KEEP_TIMES, &trace) ?:
			       save_requests(call, trace);
	err = trace_stream_open(spec, &stream);
	if (!err)
		err = convert_stream(call, stream);
	stream_close(stream);
	return err;
}

static const struct option_spec convert_options[] = {
	{ "output", "FILE",
	  "oracleGeneral, or text if it ends in .csv or .txt;\n"
	  ".zst, .gz or .xz packs it; - is the standard output;\n"
	  "a recording of page accesses if it ends in " RECORDING_SUFFIX,
	  'o', false },
	TRACE_OPTIONS,
	TABLE_OPTIONS,
	{ 0 },
};

const struct verb trace_convert_verb = {
	.name = "trace convert",
	.summary = "write requests or page accesses in another format",
	.usage = "FILE -o FILE [options]",
	.examples =
		"  whet trace convert web.csv -o web.oracleGeneral.zst\n"
		"  whet trace convert app.pages -o app.csv\n"
		"  whet trace convert samples.csv --period 5003 -o app.pages\n",
	.options = convert_options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_convert,
};
