// SPDX-License-Identifier: MIT
#include "tasks/tier/tracker/tracker.h"
#include "base/buffer.h"
#include "base/error.h"
#include "tasks/tier/recording/recording.h"

/* The best first. */
static const struct tracker_ops *const trackers[] = {
	&hardware_tracker,
	&module_tracker,
	&smaps_tracker,
};

static int read_source(const struct options *options, enum tier_source *source)
{
	bool has_events = option_text(options, "event");

	*source = has_events ? SOURCE_HARDWARE : SOURCE_ANY;
	if (source_option(options, source))
		return ERR_INPUT;
	if (has_events && *source != SOURCE_HARDWARE)
		return fail_input(
			"--event is only for --source hardware; leave out one of them");
	return 0;
}

/* Once, though a program may be run many times. */
static void announce(const struct tracker_ops *ops)
{
	static bool is_announced;

	if (!is_announced)
		log_note(
			"Page accesses come from the source %s, the best that works here.",
			source_name(ops->source));
	is_announced = true;
}

static int choose(const struct options *options, enum tier_source source,
		  const struct tracker_ops **chosen)
{
	struct buffer obstacles = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(trackers); i++) {
		const struct tracker_ops *ops = trackers[i];
		const char *obstacle;

		if (source != SOURCE_ANY && source != ops->source)
			continue;
		obstacle = ops->obstacle(options);
		if (!obstacle) {
			buffer_free(&obstacles);
			*chosen = ops;
			return 0;
		}
		if (source != SOURCE_ANY)
			return fail_machine("the source %s cannot be used: %s",
					    source_name(source), obstacle);
		buffer_printf(&obstacles, "\n  %s: %s",
			      source_name(ops->source), obstacle);
	}
	log_error("no source of page accesses works here:%s",
		  buffer_text(&obstacles));
	buffer_free(&obstacles);
	return ERR_MACHINE;
}

int tracker_open(const struct options *options, bool launches,
		 struct tracker **tracker)
{
	const struct tracker_ops *ops;
	enum tier_source source;
	u64 page_size = 0;
	int err;

	*tracker = NULL;
	if (read_source(options, &source) ||
	    page_size_option(options, &page_size))
		return ERR_INPUT;
	err = choose(options, source, &ops);
	if (err)
		return err;
	if (source == SOURCE_ANY)
		announce(ops);
	return ops->open(options, page_size, launches, tracker);
}

void tracker_close(struct tracker *tracker)
{
	if (tracker)
		tracker->ops->close(tracker);
}
