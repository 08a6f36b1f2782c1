// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/cc_object.h"
#include "loader/health.h"
#include "loader/maps.h"

bool health_set_share(struct buffer *object, double share)
{
	char *state = cc_object_section(object, CC_HEALTH_SECTION,
					sizeof(struct cc_health),
					CC_HEALTH_VERSION);
	u32 millionths = MAX(lround(share * CC_WHOLE_SHARE), share > 0);

	if (state)
		memcpy(state + offsetof(struct cc_health, share), &millionths,
		       sizeof(millionths));
	return state;
}

/* Its descriptor, or -1. */
static int open_map(u32 btf_id, const char *name, size_t value_size)
{
	struct bpf_map_info info = { 0 };
	int fd;

	while (btf_id && (fd = map_open_next(&info)) >= 0) {
		if (info.btf_id == btf_id && map_is(&info, name, value_size))
			return fd;
		close(fd);
	}
	return -1;
}

static bool read_map(u32 btf_id, const char *name, size_t value_size,
		     void *values)
{
	int fd = open_map(btf_id, name, value_size);
	bool found = fd >= 0 && !map_read(fd, values);

	if (fd >= 0)
		close(fd);
	return found;
}

static bool add_tallies(u32 btf_id, struct health *health)
{
	int count = libbpf_num_possible_cpus();
	struct cc_tally *tallies = xcalloc(MAX(count, 1), sizeof(*tallies));
	bool found = count > 0 &&
		     read_map(btf_id, CC_TALLY_MAP, sizeof(*tallies), tallies);

	for (int i = 0; found && i < count; i++) {
		for (size_t by = 0; by < CC_NR_DECIDERS; by++)
			health->decisions[by] += tallies[i].decisions[by];
		for (size_t fault = 0; fault < CC_NR_FAULTS; fault++)
			health->faults[fault] += tallies[i].faults[fault];
	}
	free(tallies);
	return found;
}

bool health_read(u32 btf_id, struct health *health)
{
	struct cc_health *state = &health->state;

	*health = (struct health){ 0 };
	if (!read_map(btf_id, CC_HEALTH_SECTION, sizeof(*state), state) ||
	    state->version != CC_HEALTH_VERSION)
		return false;
	/* These become labels and indices, and an object may be edited. */
	state->source_hash[CC_SOURCE_HASH_SIZE - 1] = '\0';
	state->source_hash[strspn(state->source_hash, "0123456789abcdef")] =
		'\0';
	if (state->evidence.fault >= CC_NR_FAULTS)
		state->evidence.fault = CC_NO_FAULT;
	return add_tallies(btf_id, health);
}

double health_share(const struct health *health)
{
	return (double)health->state.share / CC_WHOLE_SHARE;
}

static u64 sum(const u64 *counts, size_t count)
{
	u64 total = 0;

	for (size_t i = 0; i < count; i++)
		total += counts[i];
	return total;
}

u64 health_decisions(const struct health *health)
{
	return sum(health->decisions, CC_NR_DECIDERS);
}

u64 health_overrides(const struct health *health)
{
	return health_decisions(health) - health->decisions[CC_BY_POLICY];
}

u64 health_harmed_flows(const struct health *health)
{
	return sum(health->faults, CC_NR_FAULTS);
}

int health_expire_at(u32 btf_id, s64 at_us)
{
	int fd = open_map(btf_id, CC_HEALTH_SECTION, sizeof(struct cc_health));
	struct cc_health *state;
	int err = 0;

	if (fd < 0)
		return 0;
	/* An update of the whole value might undo a trip. */
	state = mmap(NULL, sizeof(*state), PROT_READ | PROT_WRITE, MAP_SHARED,
		     fd, 0);
	if (state == MAP_FAILED) {
		err = fail_machine("cannot set the policy's deadline: %s",
				   strerror(errno));
	} else {
		state->expires_at_us = at_us;
		munmap(state, sizeof(*state));
	}
	close(fd);
	return err;
}
