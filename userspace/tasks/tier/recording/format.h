/* SPDX-License-Identifier: MIT */
/*
 * Format 1, as it is once unpacked: the magic, a version, then blocks that are
 * each followed by their CRC-32. Sizes stand in a block before the one that
 * they measure, so they are checked before they are believed.
 *
 *	header, command, (window, pages)..., end
 *
 * Numbers are little-endian. docs/recording.md describes the same for users.
 */
#ifndef WHET_TASKS_TIER_RECORDING_FORMAT_H
#define WHET_TASKS_TIER_RECORDING_FORMAT_H

#include <linux/types.h>
#include <zlib.h>

#include "base/types.h"

#define RECORDING_MAGIC "WHETTIER"
#define MAGIC_BYTES (sizeof(RECORDING_MAGIC) - 1)
#define RECORDING_VERSION 1
#define MAX_COMMAND_BYTES 4096

struct stored_header {
	__le32 source; /* enum tier_source */
	__le32 page_size;
	__le32 command_bytes;
};

enum {
	STORED_END = 1 << 0, /* no window, and nothing follows */
	STORED_SAME_PAGES = 1
			    << 1, /* as the window before; there are no runs */
	STORED_WRITES = 1 << 2,
};

/*
 * The block after it has the runs, then the counts, then any writes. Of those,
 * all low bytes come before all high bytes, which packs better.
 */
struct stored_window {
	__le32 index;
	__le32 flags;
	__le32 duration_us;
	__le32 cpu_us;
	__le32 period;
	__le32 nr_pages;
	__le32 nr_runs;
};

/* Pages whose numbers follow each other. */
struct stored_run {
	__le64 gap; /* in pages, from the end of the run before, or from 0 */
	__le32 length;
} __attribute__((packed));

static inline u32 block_checksum(const void *block, size_t size)
{
	return crc32_z(0, block, size);
}

#endif
