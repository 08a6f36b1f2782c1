// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "generate/llm/keys.h"
#include "generate/llm/scrub.h"

#define REPLACEMENT "\xef\xbf\xbd"
/* The length of \uXXXX. */
#define ESCAPE_BYTES 6

/* Local servers are given keys such as "x" or "none", which code holds too. */
#define SHORTEST_KEY_IN_REPLY 8
#define SHORTEST_KEY_IN_REASON 4

static bool is_continuation(char byte)
{
	return (byte & 0xc0) == 0x80;
}

static bool is_surrogate(long code)
{
	return code >= 0xd800 && code <= 0xdfff;
}

/* Of the character at @text; 0 if it is not valid. */
static size_t character_size(const char *text)
{
	static const long least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	u8 lead = text[0];
	size_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
	long code = lead & (0x7f >> size);

	if (lead < 0x80)
		return 1;
	if (lead < 0xc0 || lead > 0xf4)
		return 0;
	for (size_t i = 1; i < size; i++) {
		if (!is_continuation(text[i]))
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[size] || code > 0x10ffff || is_surrogate(code))
		return 0;
	return size;
}

char *scrub_text(const char *text)
{
	struct buffer clean = { 0 };

	while (*text) {
		size_t size = character_size(text);

		if (!size)
			buffer_puts(&clean, REPLACEMENT);
		else if (text[0] != '\r')
			buffer_append(&clean, text, size);
		else if (text[1] != '\n')
			buffer_puts(&clean, "\n");
		text += size ?: 1;
	}
	return buffer_take(&clean);
}

char *scrub_reply(const char *text)
{
	return keys_redact(scrub_text(text), SHORTEST_KEY_IN_REPLY);
}

/* The size of a blank or a control character at @text; else 0. */
static size_t blank_size(const char *text)
{
	if ((u8)text[0] == 0xc2 && (u8)text[1] < 0xa0)
		return 2;
	return (u8)text[0] <= ' ' || text[0] == 0x7f;
}

char *scrub_reason(const char *text)
{
	char *line = keys_redact(scrub_text(text), SHORTEST_KEY_IN_REASON);
	const char *in = line;
	char *out = line;

	while (*in) {
		size_t blank = blank_size(in);

		if (!blank)
			*out++ = *in;
		else if (out > line && out[-1] != ' ')
			*out++ = ' ';
		in += blank ?: 1;
	}
	if (out > line && out[-1] == ' ')
		out--;
	*out = '\0';
	scrub_cut(line, MAX_REASON_BYTES);
	return line;
}

void scrub_cut(char *text, size_t max_bytes)
{
	if (strlen(text) <= max_bytes)
		return;
	while (max_bytes && is_continuation(text[max_bytes]))
		max_bytes--;
	text[max_bytes] = '\0';
}

/* The value of a \uXXXX at @text; else -1. */
static long escaped_code(const char *text)
{
	char digits[5] = "";

	if (text[0] != '\\' || text[1] != 'u')
		return -1;
	for (int i = 0; i < 4; i++) {
		if (!isxdigit((u8)text[2 + i]))
			return -1;
		digits[i] = text[2 + i];
	}
	return strtol(digits, NULL, 16);
}

static bool is_surrogate_pair(const char *text)
{
	return (escaped_code(text) & ~0x3ff) == 0xd800 &&
	       (escaped_code(text + ESCAPE_BYTES) & ~0x3ff) == 0xdc00;
}

/* Copy what starts at @text, a NUL or a backslash, and give its size. */
static size_t mend_escape(const char *text, struct buffer *mended)
{
	long code = escaped_code(text);
	size_t size = text[0] && text[1] ? 2 : 1;

	if (is_surrogate_pair(text)) {
		size = 2 * ESCAPE_BYTES;
	} else if (!text[0] || !code || is_surrogate(code)) {
		buffer_puts(mended, REPLACEMENT);
		return text[0] ? ESCAPE_BYTES : 1;
	}
	buffer_append(mended, text, size);
	return size;
}

cJSON *scrub_json(const struct buffer *body)
{
	const char *next = buffer_text(body), *end = next + body->size;
	struct buffer mended = { 0 };
	cJSON *json;

	while (next < end) {
		size_t plain = strcspn(next, "\\");

		buffer_append(&mended, next, plain);
		next += plain;
		if (next < end)
			next += mend_escape(next, &mended);
	}
	json = cJSON_Parse(buffer_text(&mended));
	buffer_free(&mended);
	return json;
}
