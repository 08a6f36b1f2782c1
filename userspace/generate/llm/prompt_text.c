// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/text.h"
#include "generate/llm/prompt_text.h"

void put_lines(struct buffer *out, const char *text, size_t limit)
{
	while (*text) {
		size_t length = strcspn(text, "\n");

		if (length >= limit)
			return;
		buffer_append(out, text, length);
		buffer_puts(out, "\n");
		limit -= length + 1;
		text += length + (text[length] == '\n');
	}
}

void put_titled(struct buffer *out, const char *title, const char *text,
		size_t limit)
{
	if (!*text || strcspn(text, "\n") >= limit)
		return;
	buffer_puts(out, title);
	put_lines(out, text, limit);
}

void put_signature(struct buffer *out, const struct template *template,
		   const struct template_item *entry)
{
	buffer_printf(out, "%s %s(const struct %s *c)",
		      ir_type_name(entry->type), entry->name,
		      template->context);
}

bool has_word(const char *text, const char *word)
{
	for (const char *at = strstr(text, word); at; at = strstr(at + 1, word))
		if ((at == text || !is_identifier_char(at[-1])) &&
		    !is_identifier_char(at[strlen(word)]))
			return true;
	return false;
}
