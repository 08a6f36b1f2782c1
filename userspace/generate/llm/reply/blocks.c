// SPDX-License-Identifier: MIT
#include <cJSON.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "generate/llm/reply/blocks.h"

#define BLANKS " \t\n"

void blocks_add(struct blocks *blocks, const char *text, size_t length)
{
	while (length && isspace((unsigned char)text[length - 1]))
		length--;
	for (; length && *text == '\n'; length--)
		text++;
	if (!length)
		return;
	if (blocks->count == MAX_BLOCKS) {
		free(blocks->at[0]);
		memmove(blocks->at, blocks->at + 1,
			--blocks->count * sizeof(*blocks->at));
	}
	blocks->at[blocks->count++] = xasprintf("%.*s\n", (int)length, text);
}

void blocks_free(struct blocks *blocks)
{
	while (blocks->count)
		free(blocks->at[--blocks->count]);
}

static const char *next_fence(const char *text)
{
	for (; (text = strpbrk(text, "`~")); text++)
		if (text[1] == *text && text[2] == *text)
			return text;
	return NULL;
}

/* Past a fence and its language tag. Code may follow on the same line. */
static const char *after_fence(const char *fence)
{
	const char *tag = fence + strspn(fence, "`~");
	size_t length = strcspn(tag, "\n`~;#(");

	if (tag[length] == '\n' && !memmem(tag, length, "return", 6))
		return tag + length;
	if (has_prefix(tag, "c ") || has_prefix(tag, "C ") ||
	    has_prefix(tag, "cpp "))
		return strchr(tag, ' ');
	return tag;
}

typedef void found_fn(struct blocks *blocks, const char *text, size_t length);

static void find_fenced(const char *text, struct blocks *blocks,
			found_fn *found)
{
	const char *fence = next_fence(text);

	while (fence) {
		text = after_fence(fence);
		fence = next_fence(text);
		if (!fence) {
			find_bare_code(text, blocks);
			return;
		}
		found(blocks, text, fence - text);
		/* One with a tag opens the next block, and none was closed. */
		text = fence + strspn(fence, "`~");
		if (!isalpha((unsigned char)*text))
			fence = next_fence(text);
	}
}

static void find_tagged(const char *text, const char *open, const char *close,
			struct blocks *blocks)
{
	while ((text = strstr(text, open)) && (text = strchr(text, '>'))) {
		const char *end = strstr(++text, close);

		if (!end)
			end = text + strlen(text);
		blocks_add(blocks, text, end - text);
		text = end;
	}
}

/* The field has many names, so any string with a statement in it counts. */
static void find_in_fields(const cJSON *json, struct blocks *blocks)
{
	const char *text = cJSON_GetStringValue(json);
	const cJSON *child;

	if (text && next_fence(text))
		find_fenced(text, blocks, blocks_add);
	else if (text && strchr(text, ';'))
		blocks_add(blocks, text, strlen(text));
	cJSON_ArrayForEach(child, json)
		find_in_fields(child, blocks);
}

static bool find_in_json(const char *text, size_t length, struct blocks *blocks)
{
	cJSON *json = cJSON_ParseWithLength(text, length);
	bool is_json = cJSON_IsObject(json) || cJSON_IsArray(json);

	if (is_json)
		find_in_fields(json, blocks);
	cJSON_Delete(json);
	return is_json;
}

static void add_code_or_json(struct blocks *blocks, const char *text,
			     size_t length)
{
	if (!find_in_json(text, length, blocks))
		blocks_add(blocks, text, length);
}

void find_marked_code(const char *text, struct blocks *blocks)
{
	const char *brace = strchr(text, '{'), *fence = next_fence(text);

	if (brace && (!fence || brace < fence) &&
	    brace[1 + strspn(brace + 1, BLANKS)] == '"')
		find_in_json(brace, strlen(brace), blocks);
	if (!blocks->count)
		find_fenced(text, blocks, add_code_or_json);
	if (!blocks->count)
		find_tagged(text, "<code", "</code>", blocks);
	if (!blocks->count)
		find_tagged(text, "<pre", "</pre>", blocks);
}

void find_quoted_code(const char *text, struct blocks *blocks)
{
	const char *end;

	while ((text = strchr(text, '`')) && (end = strchr(++text, '`'))) {
		if (memchr(text, ';', end - text))
			blocks_add(blocks, text, end - text);
		text = end + 1;
	}
}
