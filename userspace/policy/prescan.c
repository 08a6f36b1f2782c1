// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "policy/prescan.h"

/* Counted after macros are expanded. These bound clang's time and stack. */
#define MAX_TOKENS 20000
#define MAX_STATEMENT_TOKENS 1000
#define MAX_MACROS 256

struct token {
	const char *text;
	int length;
	int line;
	bool starts_line;
};

struct macro {
	const struct token *name;
	const struct token *end; /* the body follows the name */
	bool expanding;
};

struct scanner {
	char *text; /* without line splices */
	int *lines; /* of each of its characters */
	struct token *tokens;
	size_t nr_tokens;
	struct macro macros[MAX_MACROS];
	size_t nr_macros;
	const struct template *template;
	struct prescan *result;
	struct diagnostics *diagnostics;
};

#define refuse(s, token, remedy, ...) \
	diagnose((s)->diagnostics, (token)->line, 1, remedy, __VA_ARGS__)

static void splice_lines(struct scanner *s, const char *source)
{
	size_t length = strlen(source), kept = 0;
	int line = 1;

	s->text = xcalloc(length + 2, 1);
	s->lines = xcalloc(length + 1, sizeof(*s->lines));
	for (const char *c = source; *c; c++) {
		const char *after = c + 1;

		if (*c == '\\')
			after += strspn(after, " \t\f\v");
		if (*c == '\\' && *after == '\n') {
			c = after;
		} else {
			s->lines[kept] = line;
			s->text[kept++] = *c;
		}
		line += *c == '\n';
	}
}

static bool is_word(char c)
{
	return is_identifier_char(c) || c == '$';
}

static int token_length(const char *text)
{
	int length = 1;

	if (is_word(*text)) {
		while (is_word(text[length]))
			length++;
	} else if (*text == '"' || *text == '\'') {
		while (text[length] && text[length] != '\n' &&
		       text[length] != *text)
			length += text[length] == '\\' &&
						  text[length + 1] != '\n' ?
					  2 :
					  1;
		length += text[length] == *text;
	} else if (has_prefix(text, "%:")) {
		length = 2;
	}
	return length;
}

static void tokenize(struct scanner *s)
{
	bool starts_line = true;

	for (const char *c = s->text; *c && s->nr_tokens <= MAX_TOKENS;) {
		if (has_prefix(c, "/*")) {
			const char *end = strstr(c + 2, "*/");

			c = end ? end + 2 : c + strlen(c);
		} else if (has_prefix(c, "//")) {
			c += strcspn(c, "\n");
		} else if (isspace((unsigned char)*c)) {
			starts_line |= *c++ == '\n';
		} else {
			struct token token = { c, token_length(c),
					       s->lines[c - s->text],
					       starts_line };

			*ARRAY_PUSH(s->tokens, s->nr_tokens) = token;
			c += token.length;
			starts_line = false;
		}
	}
}

static bool token_is(const struct token *token, const char *text)
{
	return (size_t)token->length == strlen(text) &&
	       has_prefix(token->text, text);
}

static bool is_hash(const struct token *token)
{
	return token_is(token, "#") || token_is(token, "%:");
}

static struct macro *find_macro(struct scanner *s, const struct token *token)
{
	for (size_t i = 0; i < s->nr_macros; i++) {
		const struct token *name = s->macros[i].name;

		if (name->length == token->length &&
		    !memcmp(name->text, token->text, name->length))
			return &s->macros[i];
	}
	return NULL;
}

/* Add the tokens that expanding @token visits, until there are too many. */
static void count_expansion(struct scanner *s, const struct token *token,
			    int *count)
{
	struct macro *macro = find_macro(s, token);

	(*count)++;
	if (!macro || macro->expanding)
		return;
	macro->expanding = true;
	for (token = macro->name + 1;
	     token < macro->end && *count <= MAX_STATEMENT_TOKENS; token++)
		count_expansion(s, token, count);
	macro->expanding = false;
}

static int check_token(struct scanner *s, const struct token *token)
{
	if (is_hash(token) || token_is(token, "_Pragma") ||
	    has_prefix(token->text, "__has_"))
		return refuse(
			s, token,
			"remove it: a policy has one #include, and #define for constants",
			"'%.*s' is not allowed here", token->length,
			token->text);
	/* libclang does not show it where it stands outside a function. */
	if (token_is(token, "asm") || token_is(token, "__asm") ||
	    token_is(token, "__asm__"))
		return refuse(s, token, "write it in C",
			      "inline assembly is not allowed");
	if (*token->text == '\\' || (unsigned char)*token->text > 127)
		return refuse(
			s, token,
			"retype the line with plain letters, blanks and signs",
			"a stray backslash or non-ASCII character in code");
	return 0;
}

static int check_define(struct scanner *s, const struct token *name,
			const struct token *end)
{
	if (name->text[name->length] == '(')
		return refuse(
			s, name,
			"write a static function; min(), max() and clamp() are built in",
			"macros with parameters are not allowed");
	for (size_t i = 0; s->template && i < s->template->nr_settings; i++)
		if (token_is(name, s->template->settings[i].name))
			return refuse(
				s, name, "write const s64 NAME = VALUE;",
				"%.*s is a setting, which a macro does not set",
				name->length, name->text);
	if (find_macro(s, name))
		return refuse(s, name, "define it once",
			      "%.*s is defined twice", name->length,
			      name->text);
	if (s->nr_macros == MAX_MACROS)
		return refuse(s, name, "use fewer", "more than %d macros",
			      MAX_MACROS);
	s->macros[s->nr_macros++] = (struct macro){ name, end, false };
	for (; name < end; name++)
		if (check_token(s, name))
			return ERR_REJECTED;
	return 0;
}

#define MATH_HEADER "<math.h>"

static int check_include(struct scanner *s, const struct token *path,
			 const struct token *end)
{
	int length = (int)(end[-1].text + end[-1].length - path->text),
	    used = 0;
	char task[sizeof(s->result->task)], close;

	if (length == (int)strlen(MATH_HEADER) &&
	    has_prefix(path->text, MATH_HEADER) &&
	    !(s->template && template_in_kernel(s->template)))
		return 0;
	if (!strchr("<\"", *path->text) ||
	    sscanf(path->text + 1, "whet/%63[a-z0-9_].h%c%n", task, &close,
		   &used) != 2 ||
	    used + 1 != length ||
	    (s->result->line && strcmp(task, s->result->task) != 0))
		return refuse(
			s, path,
			"include only the task's header, as in #include <whet/TASK.h>; it has s64, bool, min() and max()",
			"cannot include %.*s", MIN(length, 100), path->text);
	memcpy(s->result->task, task, sizeof(task));
	s->result->line = path->line;
	return 0;
}

static int check_directive(struct scanner *s, const struct token *hash,
			   const struct token *end)
{
	if (end - hash > 2 && token_is(hash + 1, "include"))
		return check_include(s, hash + 2, end);
	if (end - hash > 2 && token_is(hash + 1, "define"))
		return check_define(s, hash + 2, end);
	return refuse(
		s, hash,
		"remove it: a policy has one #include, and #define for constants",
		"this preprocessor directive is not allowed");
}

static int check_tokens(struct scanner *s)
{
	const struct token *token = s->tokens, *last = token + s->nr_tokens,
			   *end;
	int in_statement = 0, in_file = 0;

	for (; token < last; token = end) {
		int before = in_statement;

		end = token + 1;
		if (token->starts_line && is_hash(token)) {
			while (end < last && !end->starts_line)
				end++;
			if (check_directive(s, token, end))
				return ERR_REJECTED;
			in_file += (int)(end - token);
		} else if (check_token(s, token)) {
			return ERR_REJECTED;
		} else {
			count_expansion(s, token, &in_statement);
			in_file += in_statement - before;
		}
		if (in_statement > MAX_STATEMENT_TOKENS)
			return refuse(s, token, "split it, using variables",
				      "a statement of more than %d tokens",
				      MAX_STATEMENT_TOKENS);
		if (in_file > MAX_TOKENS)
			return refuse(s, token,
				      "a policy is a page or two; shorten it",
				      "more than %d tokens", MAX_TOKENS);
		if (token_is(token, ";"))
			in_statement = 0;
	}
	return 0;
}

int prescan_source(const char *source, const struct template *template,
		   struct prescan *result, struct diagnostics *diagnostics)
{
	struct scanner s = { .template = template,
			     .result = result,
			     .diagnostics = diagnostics };
	int err = 0;

	*result = (struct prescan){ 0 };
	splice_lines(&s, source);
	tokenize(&s);
	if (s.nr_tokens)
		err = check_tokens(&s);
	if (!err && !result->line)
		err = diagnose(
			diagnostics, 1, 1,
			"begin the file with its task's header, as in #include <whet/TASK.h>",
			"no #include names the policy's task");
	free(s.tokens);
	free(s.lines);
	free(s.text);
	return err;
}
