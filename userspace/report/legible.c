// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/buffer.h"
#include "base/json.h"
#include "report/legible.h"

#define REPLACEMENT "\xef\xbf\xbd"

/* The length of the character at @text; 0 if it is not well-formed. */
static size_t decode(const unsigned char *text, u32 *code)
{
	static const u32 least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t length = 0;

	*code = *text;
	if (*code < 0x80)
		return 1;
	while (*code & (0x80 >> length))
		length++;
	if (length < 2 || length > 4)
		return 0;
	*code &= 0x7f >> length;
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (text[i] & 0x3f);
	}
	if (*code < least[length] || *code > 0x10ffff ||
	    (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return length;
}

/* Terminals obey the first range; the others make code read as other code. */
static bool is_treacherous(u32 code)
{
	return (code >= 0x7f && code <= 0x9f) ||
	       (code >= 0x202a && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

char *legible(const char *text)
{
	struct buffer shown = { 0 };

	while (*text) {
		u32 code;
		size_t length = decode((const unsigned char *)text, &code);

		if (!length || is_treacherous(code))
			buffer_puts(&shown, REPLACEMENT);
		else if (code < ' ' && code != '\t' && code != '\n')
			/* Its picture, from U+2400 on. */
			buffer_printf(&shown, "\xe2\x90%c", 0x80 + code);
		else
			buffer_append(&shown, text, length);
		text += MAX(length, 1);
	}
	return buffer_take(&shown);
}

static void replace(char **text)
{
	char *former = *text;

	*text = former ? legible(former) : NULL;
	free(former);
}

void legible_json(cJSON *json)
{
	cJSON *item;

	if (!json)
		return;
	replace(&json->string);
	replace(&json->valuestring);
	cJSON_ArrayForEach(item, json)
		legible_json(item);
}
