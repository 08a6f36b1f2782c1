/* SPDX-License-Identifier: MIT */
/*
 * Text that may be C, as tokens that can be edited and a rough outline. It is
 * for code that does not compile, so all of it is a guess: the checker has the
 * last word on whatever comes of it.
 */
#ifndef WHET_GENERATE_LLM_REPLY_CODE_H
#define WHET_GENERATE_LLM_REPLY_CODE_H

#include "policy/template.h"

/* Several times the longest policy of a search. They bound the mending. */
#define CODE_MAX_TOKENS 4000
#define CODE_MAX_PARTS 128

struct word {
	char *text;	      /* "" before the first and after the last */
	char *space;	      /* the blanks and comments before it */
	char *edit;	      /* what is to stand in its place, or NULL */
	struct word *partner; /* of a bracket, if it has one */
	int depth;	      /* the brackets around it */
	bool starts_line;
	bool is_declared; /* here, as "x" is in "int x;" */
};

enum part_kind {
	PART_DIRECTIVE,
	PART_DECLARATION,
	PART_PROTOTYPE,
	PART_FUNCTION,
	PART_STATEMENT, /* or anything else that has no place at the top */
};

/* Something at the top level. */
struct part {
	enum part_kind kind;
	struct word *first, *end;
	struct word *name; /* the first that it declares; else an empty word */
	struct word *body; /* a function's opening brace */
};

struct code {
	const struct template *template;
	struct word *first, *end;
	struct part parts[CODE_MAX_PARTS];
	size_t nr_parts;
	bool edited;
};

#define for_each_word(word, range) \
	for ((word) = (range)->first; (word) < (range)->end; (word)++)
#define for_each_part(part, code)    \
	for ((part) = (code)->parts; \
	     (part) < (code)->parts + (code)->nr_parts; (part)++)

/* code.c */
/* NULL if @text is too long. Three words may be read beyond either end. */
struct code *code_open(const struct template *template, const char *text);
void code_close(struct code *code); /* accepts NULL */
void code_replace(struct code *code, struct word *word, const char *format, ...)
	__printf(3, 4);
void code_remove(struct code *code, struct word *first, struct word *end);
/* Append the words as edited. */
void code_write(struct buffer *out, const struct word *first,
		const struct word *end);
/* The whole as edited; to be freed. */
char *code_text(const struct code *code);

bool word_is(const struct word *word, const char *text);
/* Blanks separate the texts in @list. */
bool word_in(const struct word *word, const char *list);
bool word_is_name(const struct word *word);
/* Whether the value from @first to @last is assigned to or stepped. */
bool is_written(const struct word *first, const struct word *last);

/* outline.c */
/* False if there are too many parts. */
bool code_outline(struct code *code);
bool part_declares(const struct part *part, const char *name);
/* Whether @user mentions anything that @part declares. */
bool part_uses(const struct part *user, const struct part *part);
bool part_has(const struct part *part, const char *text);
bool part_is_entry(const struct code *code, const struct part *part);
bool part_is_setting(const struct code *code, const struct part *part);
/* The part that defines @name, or NULL. */
struct part *code_find(struct code *code, const char *name);

#endif
