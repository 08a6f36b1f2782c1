/* SPDX-License-Identifier: MIT */
/* Folders, with all that is in them. */
#ifndef WHET_BASE_TREE_H
#define WHET_BASE_TREE_H

#include "base/types.h"

/* A new, private one under TMPDIR. Its absolute @path is to be freed. */
int tree_make_scratch(char **path);
/* Write the file @name, which may have slashes, making the folders for it. */
int tree_write(const char *folder, const char *name, const void *data,
	       size_t size);
/* Write the assets whose paths begin with @prefix, without it. */
int tree_unpack(const char *prefix, const char *folder);
/* Silent. It follows no link, and accepts NULL. */
void tree_remove(const char *path);

#endif
