// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/text.h"

struct mount {
	const char *folder, *origin;
	const struct asset *files;
};

static struct mount *mounts;
static size_t nr_mounts;

static struct mount mount_of(const char *path)
{
	for (size_t i = nr_mounts; i--;)
		if (has_prefix(path, mounts[i].folder))
			return mounts[i];
	return (struct mount){ "", "", assets };
}

const char *asset_text(const char *path)
{
	for (const struct asset *at = mount_of(path).files; at->path; at++)
		if (!strcmp(at->path, path))
			return at->text;
	return NULL;
}

const struct asset *asset_under(const char *prefix, size_t index)
{
	for (const struct asset *at = mount_of(prefix).files; at->path; at++)
		if (has_prefix(at->path, prefix) && !index--)
			return at;
	return NULL;
}

void assets_mount(const char *folder, const char *origin,
		  const struct asset *files)
{
	*ARRAY_PUSH(mounts, nr_mounts) = (struct mount){ folder, origin,
							 files };
}

char *asset_origin(const char *path)
{
	struct mount mount = mount_of(path);

	return xasprintf("%s%s", mount.origin, path + strlen(mount.folder));
}
