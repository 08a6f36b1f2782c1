// SPDX-License-Identifier: MIT
/* Templates by their names, each read once. */
#include <stdlib.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "policy/template.h"

/* Known by its text's address, since a mounted task may reuse a name. */
struct opened {
	const char *manifest;
	struct template *template;
};

static const char *manifest_of(const char *name)
{
	char *path = xasprintf("templates/%s/task.ini", name);
	const char *text = asset_text(path);

	free(path);
	return text;
}

bool template_is_builtin(const char *name)
{
	return manifest_of(name);
}

static int open_named(const char *name, struct template **template)
{
	char *manifest = xasprintf("templates/%s/task.ini", name);
	char *header = xasprintf("templates/%s/whet/%s.h", name, name);
	char *origin = asset_origin(manifest);
	int err = template_open(origin, asset_text(manifest),
				asset_text(header), template);

	free(origin);
	free(header);
	free(manifest);
	return err;
}

int template_builtin(const char *name, const struct template **out)
{
	static struct opened *opened;
	static size_t nr_opened;
	struct opened entry = { manifest_of(name), NULL };
	int err;

	if (!entry.manifest)
		return fail_input("there is no task \"%s\"", name);
	for (size_t i = 0; i < nr_opened; i++) {
		if (opened[i].manifest == entry.manifest) {
			*out = opened[i].template;
			return 0;
		}
	}
	err = open_named(name, &entry.template);
	if (err)
		return err;
	*ARRAY_PUSH(opened, nr_opened) = entry;
	*out = entry.template;
	return 0;
}
