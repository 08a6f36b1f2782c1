// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/text.h"
#include "policy/prefix.h"

#define OWN_PREFIX "whet_"
#define TYPES "s8 u8 s16 u16 s32 u32 s64 u64"

bool is_identifier(const char *text)
{
	return isalpha((unsigned char)*text) && !text[identifier_length(text)];
}

static bool is_global(const struct template *template, const char *word)
{
	char *head = xasprintf("%.*s", (int)strcspn(word, "_") + 1, word);
	bool found;

	for (char *c = head; *c; c++)
		*c = (char)tolower((unsigned char)*c);
	found = name_is_listed(template->c_prefixes, head) ||
		name_is_listed(OWN_PREFIX " policy_", head) ||
		name_is_listed(TYPES, word) ||
		template_symbol(template, word) >= 0;
	free(head);
	return found;
}

static void put_prefixed(struct buffer *out, const char *word,
			 const char *prefix)
{
	bool is_macro = isupper((unsigned char)*word);

	for (; *prefix; prefix++)
		buffer_printf(out, "%c",
			      is_macro ? toupper((unsigned char)*prefix) :
					 *prefix);
	if (!strncasecmp(word, OWN_PREFIX, strlen(OWN_PREFIX)))
		word += strlen(OWN_PREFIX);
	buffer_printf(out, "_%s", word);
}

void prefix_names(struct buffer *out, const char *code,
		  const struct template *template, const char *prefix)
{
	while (*code) {
		char *word = xasprintf("%.*s",
				       (int)MAX(identifier_length(code), 1),
				       code);

		if (is_global(template, word))
			put_prefixed(out, word, prefix);
		else
			buffer_puts(out, word);
		code += strlen(word);
		free(word);
	}
}
