// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/tree.h"
#include "loader/guests/depot.h"

#define MAX_ITEM_BYTES (1 << 30)

static const char *const suffixes[] = {
	[DEPOT_TYPES] = "btf",
	[DEPOT_OBJECT] = "o",
	[DEPOT_NEEDS] = "needs",
	[DEPOT_RESULTS] = "json",
};

char *depot_path(const char *depot, enum depot_item item, size_t index)
{
	return xasprintf("%s/%zu.%s", depot, index, suffixes[item]);
}

bool depot_has(const char *depot, enum depot_item item, size_t index)
{
	char *path = depot_path(depot, item, index);
	bool is_there = !access(path, F_OK);

	free(path);
	return is_there;
}

int depot_put(const char *depot, enum depot_item item, size_t index,
	      const void *data, size_t size)
{
	char *path = depot_path(depot, item, index);
	int err = tree_write(depot, basename(path), data, size);

	if (err)
		unlink(path);
	free(path);
	return err ? ERR_MACHINE : 0;
}

int depot_get(const char *depot, enum depot_item item, size_t index,
	      struct buffer *contents)
{
	char *path = depot_path(depot, item, index);
	int err = access(path, F_OK) ?
			  0 :
			  file_read(path, MAX_ITEM_BYTES, contents);

	free(path);
	return err ? ERR_MACHINE : 0;
}
