// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "tasks/tier/live/batch.h"
#include "tasks/tier/live/regions.h"

#define HUGE_LABEL "AnonHugePages:"

static FILE *open_proc(pid_t pid, const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	return fopen(path, "re");
}

static bool counts_huge_pages(const char *line)
{
	return has_prefix(line, HUGE_LABEL) &&
	       strtoull(line + strlen(HUGE_LABEL), NULL, 10);
}

static bool machine_has_huge_pages(void)
{
	FILE *file = fopen("/proc/meminfo", "re");
	bool found = false;
	char line[128];

	if (!file)
		return true;
	while (!found && fgets(line, sizeof(line), file))
		found = counts_huge_pages(line);
	fclose(file);
	return found;
}

/* "START-END PERMISSIONS OFFSET DEVICE INODE NAME"; false for another line. */
static bool parse_mapping(char *line, struct region *region, bool *is_anonymous)
{
	int name = 0;
	char *rest;

	*region = (struct region){ .start = strtoull(line, &rest, 16) };
	if (*rest != '-')
		return false;
	region->end = strtoull(rest + 1, &rest, 16);
	sscanf(rest, " %*3cp %*s 00:00 0 %n", &name);
	/* [vdso] and its like are the kernel's. */
	*is_anonymous = name && !has_prefix(rest + name, "[v");
	return true;
}

int regions_read(pid_t pid, bool find_huge_pages, struct regions *regions)
{
	bool in_detail = find_huge_pages && machine_has_huge_pages();
	FILE *file = open_proc(pid, in_detail ? "smaps" : "maps");
	bool is_anonymous = false;
	struct region region;
	char *line = NULL;
	size_t size = 0;

	if (!file && (errno == ENOENT || errno == ESRCH))
		return PROCESS_GONE;
	if (!file) {
		int cause = errno, err;

		/* An ending process's files become root's. */
		err = batch_check_access(pid);
		if (err)
			return err;
		return fail_machine(
			"cannot read the mappings of process %d: %s", pid,
			strerror(cause));
	}
	free(regions->at);
	*regions = (struct regions){ 0 };
	while (getline(&line, &size, file) > 0) {
		if (parse_mapping(line, &region, &is_anonymous)) {
			if (is_anonymous)
				*ARRAY_PUSH(regions->at,
					    regions->count) = region;
		} else if (is_anonymous && counts_huge_pages(line)) {
			regions->at[regions->count - 1].has_huge_pages = true;
		}
	}
	free(line);
	fclose(file);
	return 0;
}

size_t regions_find(const struct regions *regions, u64 address)
{
	size_t low = 0, high = regions->count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (regions->at[middle].end > address)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

/* "ADDRESS POLICY anon=PAGES ... N0=PAGES N1=PAGES ..." */
static void count_mapping(char *line, int near_node, int far_node,
			  struct placement *placement)
{
	if (strstr(line, " file=") || !strstr(line, " anon="))
		return;
	while ((line = strstr(line, " N"))) {
		long node = strtol(line + 2, &line, 10);
		u64 bytes = strtoull(line + 1, &line, 10) * getpagesize();

		if (node == near_node)
			placement->near += bytes;
		else if (node == far_node)
			placement->far += bytes;
		else
			placement->elsewhere += bytes;
	}
}

bool placement_read(pid_t pid, int near_node, int far_node,
		    struct placement *placement)
{
	FILE *file = open_proc(pid, "numa_maps");
	struct placement sum = { 0 };
	char *line = NULL, first;
	size_t size = 0;
	bool is_whole;

	if (!file)
		return false;
	while (getline(&line, &size, file) > 0)
		count_mapping(line, near_node, far_node, &sum);
	/* The file just stops when the process ends, and is empty from then. */
	is_whole = pread(fileno(file), &first, 1, 0) == 1;
	free(line);
	fclose(file);
	if (is_whole)
		*placement = sum;
	return is_whole;
}
