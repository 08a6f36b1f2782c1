/* SPDX-License-Identifier: MIT */
/* Folders, with all that is in them. */
#ifndef WHET_BASE_TREE_H
#define WHET_BASE_TREE_H

#include "base/types.h"

/* Whether the file @name is in @folder, and is not empty. */
bool tree_has(const char *folder, const char *name);
/* The folder that @path is, or whose file @name it is; to be freed. */
char *tree_named_by(const char *path, const char *name);

/* It may be there already. */
int tree_make(const char *path);
/* Silent. Make the folders that lead to @path. */
void tree_make_parents(const char *path);
/* TMPDIR, or /tmp. */
const char *tree_scratch_root(void);
/* A new, private one under that. Its absolute @path is to be freed. */
int tree_make_scratch(char **path);
/* Write the file @name, which may have slashes, making the folders for it. */
int tree_write(const char *folder, const char *name, const void *data,
	       size_t size);
/* Write the assets whose paths begin with @prefix, without it. */
int tree_unpack(const char *prefix, const char *folder);
/* Silent. It follows no link, and accepts NULL. */
void tree_remove(const char *path);

#endif
