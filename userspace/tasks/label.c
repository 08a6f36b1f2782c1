// SPDX-License-Identifier: MIT
#include <string.h>

#include "tasks/label.h"

struct label label_of(const char *path)
{
	const char *name = basename(path);
	struct label label = { 0 };

	for (size_t i = 0; name[i] && i + 1 < sizeof(label.text); i++)
		label.text[i] = name[i] >= ' ' && name[i] <= '~' ? name[i] :
								   '?';
	return label;
}
