// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <string.h>

#include "base/assets.h"
#include "base/text.h"
#include "policy/seeds.h"

bool seed_at(const char *task, size_t index, struct seed *seed)
{
	char folder[128];
	int length = snprintf(folder, sizeof(folder), "templates/%s/seeds/",
			      task);
	const struct asset *asset;

	for (size_t i = 0; (asset = asset_under(folder, i)); i++) {
		const char *file;

		if (!has_suffix(asset->path, ".c") || index--)
			continue;
		file = asset->path + length;
		snprintf(seed->name, sizeof(seed->name), "%.*s",
			 (int)strlen(file) - 2, file);
		seed->source = asset->text;
		return true;
	}
	return false;
}

const char *seed_source(const char *task, const char *name)
{
	struct seed seed;

	for (size_t i = 0; seed_at(task, i, &seed); i++)
		if (!strcmp(seed.name, name))
			return seed.source;
	return NULL;
}
