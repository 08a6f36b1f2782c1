// SPDX-License-Identifier: MIT
#include "base/buffer.h"
#include "base/stream/sink.h"
#include "tasks/tier/recording/table.h"

#define CHUNK_BYTES (128 << 10)
#define HEADING \
	"window,address,count,writes,duration_us,cpu_us,period,page_size,source\n"

static int flush(struct sink *sink, struct buffer *chunk)
{
	int err = sink_check_interrupt(sink) ?:
			  sink_write(sink, chunk->data, chunk->size);

	chunk->size = 0;
	return err;
}

/* Each row says all, so that a table may be filtered and sorted at will. */
static int write_window(struct sink *sink, struct buffer *chunk,
			const struct recording *recording, size_t index)
{
	const struct window *window = &recording->windows[index];
	char ending[128];
	int err = 0;

	snprintf(ending, sizeof(ending), ",%u,%u,%u,%llu,%s\n",
		 window->duration_us, window->cpu_us, window->period,
		 recording->page_size, source_name(recording->source));
	for (size_t i = 0; !err && i < window->nr_pages; i++) {
		buffer_printf(chunk, "%zu,0x%llx,%u,", index,
			      window->numbers[i] * recording->page_size,
			      window->counts[i]);
		if (window->writes)
			buffer_printf(chunk, "%u", window->writes[i]);
		buffer_puts(chunk, ending);
		if (chunk->size >= CHUNK_BYTES)
			err = flush(sink, chunk);
	}
	return err;
}

int recording_save_table(const struct recording *recording, const char *path)
{
	struct buffer chunk = { 0 };
	struct sink *sink;
	int err = sink_open(path, codec_by_name(path), &sink);

	if (err)
		return err;
	buffer_puts(&chunk, HEADING);
	for (size_t i = 0; !err && i < recording->nr_windows; i++)
		err = write_window(sink, &chunk, recording, i);
	if (!err)
		err = flush(sink, &chunk);
	buffer_free(&chunk);
	return sink_close(sink, err);
}
