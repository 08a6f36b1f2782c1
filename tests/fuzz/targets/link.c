// SPDX-License-Identifier: MIT
/* Links: Mahimahi's traces, tables of time and rate, and iperf3's JSON. */
#include "tasks/cc/link/file.h"
#include "tests/fuzz/fuzz.h"

#define MOST_SLOTS_CHECKED 10000
#define MOST_PACKETS_COPIED 2000

static void check_slots(const struct link *link)
{
	s64 before_us = -1;
	u64 packets = 0;

	require(link->nr_slots);
	require(link->period_us > 0 && link->period_us <= LINK_MAX_PERIOD_US);
	for (size_t i = 0; i < link->nr_slots; i++) {
		require(link->slots[i].packets);
		require(link->slots[i].at_us > before_us);
		before_us = link->slots[i].at_us;
		packets += link->slots[i].packets;
	}
	require(before_us <= link->period_us);
	require(packets == link->packets);
}

static void check_copy(const struct link *link)
{
	struct buffer text = { 0 };
	struct link *copy;

	require(!link_to_mahimahi(link, &text));
	require(!link_open(scratch_file("copy",
					(struct input){ text.data, text.size }),
			   &copy));
	require(copy->packets == link->packets);
	require(copy->period_us == link->period_us);
	link_free(copy);
	buffer_free(&text);
}

void fuzz_link(struct input input)
{
	struct link *link;

	if (!accepted(link_open(scratch_file("link", input), &link)))
		return;
	if (link->nr_slots <= MOST_SLOTS_CHECKED)
		check_slots(link);
	if (link->packets <= MOST_PACKETS_COPIED)
		check_copy(link);
	link_free(link);
}
