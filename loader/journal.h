/* SPDX-License-Identifier: MIT */
/*
 * Changes to the kernel that are under way or unconfirmed, as files in
 * /run/whet. The folder is also the lock, and is there only while it is needed.
 */
#ifndef WHET_LOADER_JOURNAL_H
#define WHET_LOADER_JOURNAL_H

#include "base/types.h"
#include "bpf/cc_control.h"

#define JOURNAL_FOLDER "/run/whet"

/* The ids are those of versions: see version.h. */
struct change {
	char name[CC_NAME_SIZE];
	u32 kept_id;	       /* what an undo goes back to; 0: it unloads */
	u32 first_id, last_id; /* loaded since */
	u32 is_confirmed;      /* only the tidying is left */
	/* On the monotonic clock. 0 while a command is at work on it. */
	s64 undo_at_us;
};

/* All else here needs the lock. Silent: -1 where it cannot be had. */
int journal_lock(void);
void journal_unlock(int lock);

/* False if @name has no change. */
bool change_read(const char *name, struct change *change);
int change_write(const struct change *change);
void change_remove(const char *name);
/* @changes is to be freed. */
size_t changes_list(struct change **changes);

#endif
