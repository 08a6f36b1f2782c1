/* SPDX-License-Identifier: MIT */
/*
 * A guest's root file system, as a cpio archive in memory. This machine's files
 * keep their paths in it, and the symbolic links on the way to them, so that
 * programs find what they would find here.
 */
#ifndef WHET_GUEST_INITRAMFS_H
#define WHET_GUEST_INITRAMFS_H

#include <sys/types.h>

#include "base/types.h"

/* QEMU has to place the archive in the guest's lowest 2 GiB. */
#define INITRAMFS_MAX_BYTES (1LL << 30)

struct initramfs {
	int fd;
	s64 size;
	void *paths; /* those written, for tsearch() */
};

int initramfs_open(struct initramfs *archive);
void initramfs_close(struct initramfs *archive);

/* A file of this machine, or a folder with all that is in it. */
int initramfs_copy(struct initramfs *archive, const char *path);
/* A file of this machine, at a @path whose folder is there already. */
int initramfs_copy_as(struct initramfs *archive, const char *from,
		      const char *path);
/* The folders and links that the absolute @path leads through, and its end. */
int initramfs_make_way(struct initramfs *archive, const char *path);
/* An entry of the guest's own. Its folder has to be there already. */
int initramfs_create(struct initramfs *archive, const char *path, mode_t mode,
		     const char *text);
int initramfs_finish(struct initramfs *archive);

#endif
