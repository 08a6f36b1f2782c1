// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "tasks/cache/trace/format/format.h"
#include "tasks/cache/trace/generate.h"
#include "tasks/cache/trace/load.h"

static bool is_missing(const char *spec)
{
	return strcmp(spec, "-") != 0 && access(spec, F_OK) && errno == ENOENT;
}

bool trace_is_builtin(const char *spec)
{
	return builtin_recipe(spec) && is_missing(spec);
}

int trace_stream_open(const char *spec, struct stream **stream)
{
	struct buffer names = { 0 };

	if (!is_missing(spec))
		return stream_open(spec, stream);
	*stream = NULL;
	builtin_recipe_names(&names);
	log_error(
		"%s: no such file; give a file, - for the standard input, or one of %s",
		spec, buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}

static int read_requests(struct source *source)
{
	struct builder *builder = source->builder;
	const struct trace_format *format;
	int err = format_choose(source, &format);

	if (err)
		return err;
	if (format->counts_blocks && source->settings.page_bytes)
		return fail_input(
			"%s: the format %s has block numbers, not addresses; leave out --page-size",
			source->name, format->name);
	builder->trace->format = format->name;
	err = format->read(source);
	if (err)
		return err;
	if (!builder->trace->nr_requests && !builder->nr_waiting)
		return fail_input(
			"%s: the trace is empty: no line is a request of the format %s; check the file and --format",
			source->name, format->name);
	if (source->layout.doubtful)
		log_warning(
			"%s:%zu: skipped as a title, comment or header; if it is a request, give --header no",
			source->name, source->layout.doubtful->line);
	return 0;
}

int trace_read(struct source *source, unsigned int keep, struct trace **trace)
{
	source->builder = builder_new(source->name, keep);
	return builder_finish(source->builder, read_requests(source), trace);
}

int trace_load_prefix(const char *spec, const struct options *options,
		      unsigned int keep, size_t enough, struct trace **trace)
{
	struct stream *stream;
	struct source *source;
	int err;

	*trace = NULL;
	if (trace_is_builtin(spec))
		return trace_generate(spec, builtin_recipe(spec), trace);
	err = trace_stream_open(spec, &stream);
	if (err)
		return err;
	err = source_open(stream, options, &source);
	if (!err) {
		source->enough = enough;
		err = trace_read(source, keep, trace);
	}
	source_close(source);
	stream_close(stream);
	return err;
}

int trace_load(const char *spec, const struct options *options,
	       unsigned int keep, struct trace **trace)
{
	return trace_load_prefix(spec, options, keep, 0, trace);
}

int trace_open(const char *spec, const struct options *options,
	       struct trace **trace)
{
	unsigned int keep = 0;

	if (!option_text(options, "ignore-size"))
		keep |= KEEP_SIZES;
	if (option_text(options, "verbose"))
		keep |= KEEP_TEXTS;
	return trace_load(spec, options, keep, trace);
}
