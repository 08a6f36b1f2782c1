// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "generate/llm/notes.h"

char *notes_section(const struct template *template, const char *title)
{
	char *path = xasprintf("templates/%s/prompt.md", template->name);
	char *heading = xasprintf("# %s\n", title);
	const char *text = asset_text(path), *end;

	free(path);
	text = text ? strstr(text, heading) : NULL;
	free(heading);
	if (!text)
		return NULL;
	text = strchr(text, '\n');
	end = strstr(text, "\n# ") ?: text + strlen(text);
	text += strspn(text, "\n");
	while (end > text && end[-1] == '\n')
		end--;
	return end > text ? xasprintf("%.*s", (int)(end - text), text) : NULL;
}

char *notes_draw_idea(const struct template *template, struct rng *rng)
{
	char *list = notes_section(template, "Ideas"), *rest, *idea;
	const char *chosen = NULL;
	u32 seen = 0;

	if (!list)
		return NULL;
	for (char *line = strtok_r(list, "\n", &rest); line;
	     line = strtok_r(NULL, "\n", &rest))
		if (!strncmp(line, "- ", 2) && !rng_below(rng, ++seen))
			chosen = line + 2;
	idea = chosen ? xstrdup(chosen) : NULL;
	free(list);
	return idea;
}
