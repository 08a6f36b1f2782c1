// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/text.h"
#include "generate/llm/reply/code.h"

/* Empty words at each end, so that looking around needs no checks. */
#define MARGIN 4

static char nothing[] = "";

bool word_is(const struct word *word, const char *text)
{
	return !strcmp(word->text, text);
}

bool word_in(const struct word *word, const char *list)
{
	while (*list) {
		size_t length = strcspn(list, " ");

		if (!strncmp(word->text, list, length) && !word->text[length])
			return true;
		list += length + (list[length] == ' ');
	}
	return false;
}

bool word_is_name(const struct word *word)
{
	return isalpha((unsigned char)*word->text) || *word->text == '_';
}

bool is_written(const struct word *first, const struct word *last)
{
	return word_in(first - 1, "++ --") ||
	       word_in(last + 1, "= += -= *= /= %= &= |= ^= <<= >>= ++ --");
}

static size_t space_length(const char *text, bool *has_newline)
{
	const char *c = text, *end;

	for (;;) {
		if (has_prefix(c, "/*")) {
			end = strstr(c + 2, "*/");
			c = end ? end + 2 : c + strlen(c);
		} else if (has_prefix(c, "//")) {
			c += strcspn(c, "\n");
		} else if (has_prefix(c, "\\\n")) {
			c += 2;
		} else if (isspace((unsigned char)*c)) {
			*has_newline |= *c++ == '\n';
		} else {
			return c - text;
		}
	}
}

static size_t word_length(const char *text)
{
	static const char *const signs[] = {
		"<<=", ">>=", "->", "++", "--", "<<", ">>", "<=",
		">=",  "==",  "!=", "&&", "||", "+=", "-=", "*=",
		"/=",  "%=",  "&=", "|=", "^=", "::",
	};
	bool is_number = isdigit((unsigned char)*text);
	size_t length = 0;

	while (isalnum((unsigned char)text[length]) || text[length] == '_' ||
	       (is_number && text[length] == '.'))
		length++;
	if (length)
		return length;
	if (*text == '"') {
		for (length = 1; !strchr("\"\n", text[length]); length++)
			length += text[length] == '\\' && text[length + 1];
		return length + (text[length] == '"');
	}
	for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
		if (has_prefix(text, signs[i]))
			return strlen(signs[i]);
	return 1;
}

static char *take(const char **text, size_t length)
{
	char *copy = memcpy(xcalloc(length + 1, 1), *text, length);

	*text += length;
	return copy;
}

/* False if there are too many words. */
static bool split(struct code *code, const char *text)
{
	for (;; code->end++) {
		bool starts_line = code->end == code->first;
		size_t space = space_length(text, &starts_line);

		if (!text[space])
			return true;
		if (code->end - code->first == CODE_MAX_TOKENS)
			return false;
		code->end->starts_line = starts_line;
		code->end->space = take(&text, space);
		code->end->text = take(&text, word_length(text));
	}
}

/* While a bracket is open, its partner is the one around it. */
static void pair_brackets(struct code *code)
{
	struct word *word, *open = NULL, *outer;
	int depth = 0;

	for_each_word(word, code) {
		if (open && word_in(word, ") ] }")) {
			outer = open->partner;
			open->partner = word;
			word->partner = open;
			open = outer;
			depth--;
		}
		word->depth = depth;
		if (word_in(word, "( [ {")) {
			word->partner = open;
			open = word;
			depth++;
		}
	}
	for (; open; open = outer) {
		outer = open->partner;
		open->partner = NULL;
	}
}

struct code *code_open(const struct template *template, const char *text)
{
	size_t most = MIN(strlen(text), CODE_MAX_TOKENS);
	struct word *words = xcalloc(most + 2 * MARGIN, sizeof(*words));
	struct code *code = xcalloc(1, sizeof(*code));

	for (size_t i = 0; i < most + 2 * MARGIN; i++)
		words[i].text = words[i].space = nothing;
	code->template = template;
	code->first = code->end = words + MARGIN;
	if (split(code, text)) {
		pair_brackets(code);
		if (code_outline(code))
			return code;
	}
	code_close(code);
	return NULL;
}

void code_close(struct code *code)
{
	struct word *word;

	if (!code)
		return;
	for_each_word(word, code) {
		free(word->text);
		free(word->space);
		free(word->edit);
	}
	free(code->first - MARGIN);
	free(code);
}

void code_replace(struct code *code, struct word *word, const char *format, ...)
{
	va_list args;
	char *edit;

	if (word < code->first || word >= code->end)
		return;
	va_start(args, format);
	if (vasprintf(&edit, format, args) < 0)
		out_of_memory();
	va_end(args);
	free(word->edit);
	word->edit = edit;
	code->edited = true;
}

void code_remove(struct code *code, struct word *first, struct word *end)
{
	for (struct word *word = first; word < MIN(end, code->end); word++) {
		code_replace(code, word, "%s", "");
		*word->space = '\0';
	}
}

void code_write(struct buffer *out, const struct word *first,
		const struct word *end)
{
	for (const struct word *word = first; word < end; word++) {
		buffer_puts(out, word->space);
		buffer_puts(out, word->edit ? word->edit : word->text);
	}
}

char *code_text(const struct code *code)
{
	struct buffer out = { 0 };

	code_write(&out, code->first, code->end);
	buffer_puts(&out, "\n");
	return buffer_take(&out);
}
