// SPDX-License-Identifier: MIT
#include "base/alloc.h"
#include "base/buffer.h"
#include "tests/support/gbnf.h"
#include "tests/support/test.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789-"

struct gbnf {
	enum {
		LETTER,
		SEQUENCE,
		CHOICE,
		REPEAT,
		REFERENCE
	} kind;
	char *text; /* a reference's name; the letters that a letter may be */
	int least, most; /* of a repeat */
	struct gbnf **kids;
	size_t nr_kids;
	struct gbnf *rule; /* that a reference names */
};

struct reader {
	const char *at;
	struct rule {
		char *name;
		enum {
			UNREAD,
			OPEN,
			READ
		} state;
		const char *body;
		struct gbnf *node;
	} * rules;
	size_t nr_rules;
};

static struct gbnf *read_choice(struct reader *reader);

static struct gbnf *new_node(int kind)
{
	struct gbnf *node = xcalloc(1, sizeof(*node));

	node->kind = kind;
	return node;
}

static void add_kid(struct gbnf *node, struct gbnf *kid)
{
	*ARRAY_PUSH(node->kids, node->nr_kids) = kid;
}

static char read_letter(struct reader *reader)
{
	char letter = *reader->at++;

	assert_true(letter && letter != '\n');
	if (letter != '\\')
		return letter;
	letter = *reader->at++;
	assert_true(letter == 'n' || letter == 't');
	return letter == 'n' ? '\n' : '\t';
}

static struct gbnf *read_string(struct reader *reader)
{
	struct gbnf *node = new_node(SEQUENCE);

	for (reader->at++; *reader->at != '"';) {
		struct gbnf *letter = new_node(LETTER);

		letter->text = xasprintf("%c", read_letter(reader));
		add_kid(node, letter);
	}
	reader->at++;
	return node;
}

static struct gbnf *read_class(struct reader *reader)
{
	struct gbnf *node = new_node(LETTER);
	struct buffer letters = { 0 };

	for (reader->at++; *reader->at != ']';) {
		char first = read_letter(reader), last = first;

		if (reader->at[0] == '-' && reader->at[1] != ']') {
			reader->at++;
			last = read_letter(reader);
		}
		assert_true(first <= last);
		for (char letter = first; letter <= last; letter++)
			buffer_append(&letters, &letter, 1);
	}
	reader->at++;
	node->text = buffer_take(&letters);
	return node;
}

/* The first reference to a rule reads it, and owns it. */
static struct gbnf *read_reference(struct reader *reader)
{
	size_t length = strspn(reader->at, NAME_LETTERS);
	struct gbnf *node = new_node(REFERENCE);
	const char *rest = reader->at + length;
	struct rule *rule = reader->rules;

	while (strlen(rule->name) != length ||
	       strncmp(rule->name, reader->at, length) != 0)
		if (++rule == reader->rules + reader->nr_rules)
			fail_msg("no rule for %.40s", reader->at);
	if (rule->state == OPEN)
		fail_msg("%s is recursive", rule->name);
	if (rule->state == UNREAD) {
		rule->state = OPEN;
		reader->at = rule->body;
		rule->node = read_choice(reader);
		assert_int_equal(*reader->at, '\n');
		rule->state = READ;
		add_kid(node, rule->node);
	}
	node->rule = rule->node;
	reader->at = rest;
	return node;
}

static struct gbnf *read_atom(struct reader *reader)
{
	struct gbnf *node;

	if (*reader->at == '"')
		return read_string(reader);
	if (*reader->at == '[')
		return read_class(reader);
	if (*reader->at != '(')
		return read_reference(reader);
	reader->at++;
	node = read_choice(reader);
	assert_int_equal(*reader->at++, ')');
	return node;
}

static struct gbnf *read_repeat(struct reader *reader)
{
	struct gbnf *node = new_node(REPEAT);
	char *end;

	add_kid(node, read_atom(reader));
	node->least = node->most = 1;
	if (*reader->at == '?') {
		node->least = 0;
		reader->at++;
	} else if (*reader->at == '{') {
		node->least = node->most = (int)strtol(reader->at + 1, &end,
						       10);
		if (*end == ',')
			node->most = (int)strtol(end + 1, &end, 10);
		assert_int_equal(*end, '}');
		assert_true(node->most && node->most >= node->least);
		reader->at = end + 1;
	}
	return node;
}

static struct gbnf *read_sequence(struct reader *reader)
{
	struct gbnf *node = new_node(SEQUENCE);

	for (;;) {
		reader->at += strspn(reader->at, " ");
		if (strchr("|)\n", *reader->at))
			break;
		add_kid(node, read_repeat(reader));
	}
	assert_true(node->nr_kids);
	return node;
}

static struct gbnf *read_choice(struct reader *reader)
{
	struct gbnf *node = new_node(CHOICE);

	add_kid(node, read_sequence(reader));
	while (*reader->at == '|') {
		reader->at++;
		add_kid(node, read_sequence(reader));
	}
	return node;
}

struct gbnf *gbnf_parse(const char *text)
{
	struct reader reader = { .at = "root" };
	struct gbnf *root;

	for (; *text; text = strchr(text, '\n') + 1) {
		struct rule *rule = ARRAY_PUSH(reader.rules, reader.nr_rules);
		int length = (int)strspn(text, NAME_LETTERS);

		assert_int_equal(strncmp(text + length, " ::= ", 5), 0);
		rule->name = xasprintf("%.*s", length, text);
		rule->body = text + length + 5;
	}
	if (!reader.rules)
		abort();
	root = read_reference(&reader);
	while (reader.nr_rules--)
		free(reader.rules[reader.nr_rules].name);
	free(reader.rules);
	return root;
}

void gbnf_free(struct gbnf *node)
{
	for (size_t i = 0; i < node->nr_kids; i++)
		gbnf_free(node->kids[i]);
	free(node->kids);
	free(node->text);
	free(node);
}

static void draw(struct buffer *out, const struct gbnf *node, struct rng *rng)
{
	switch (node->kind) {
	case LETTER:
		buffer_append(out,
			      &node->text[rng_below(rng, strlen(node->text))],
			      1);
		break;
	case SEQUENCE:
		for (size_t i = 0; i < node->nr_kids; i++)
			draw(out, node->kids[i], rng);
		break;
	case CHOICE:
		draw(out, node->kids[rng_below(rng, node->nr_kids)], rng);
		break;
	case REPEAT:
		for (int i = 0; i < node->least ||
				(i < node->most && rng_chance(rng, 0.3));
		     i++)
			draw(out, node->kids[0], rng);
		break;
	case REFERENCE:
		draw(out, node->rule, rng);
	}
}

char *gbnf_draw(const struct gbnf *grammar, struct rng *rng)
{
	struct buffer out = { 0 };

	draw(&out, grammar, rng);
	return buffer_take(&out);
}

/* Places in a sentence. */
struct places {
	const char *at[64];
	size_t count;
};

static void add_place(struct places *places, const char *place)
{
	for (size_t i = 0; i < places->count; i++)
		if (places->at[i] == place)
			return;
	assert_true(places->count < ARRAY_SIZE(places->at));
	places->at[places->count++] = place;
}

static void match(const struct gbnf *node, const char *text,
		  struct places *ends);

/* Of a sequence or a repeat: between @least and @most parts in a row. */
static void match_parts(const struct gbnf *node, size_t least, size_t most,
			const char *text, struct places *ends)
{
	struct places now = { { text }, 1 };

	for (size_t part = 0; now.count; part++) {
		struct places next = { .count = 0 };

		for (size_t i = 0; i < now.count; i++) {
			if (part >= least)
				add_place(ends, now.at[i]);
			if (part < most)
				match(node->kids[part % node->nr_kids],
				      now.at[i], &next);
		}
		now = next;
	}
}

/* Adds each place at which @node can end if it begins at @text. */
static void match(const struct gbnf *node, const char *text,
		  struct places *ends)
{
	switch (node->kind) {
	case LETTER:
		if (*text && strchr(node->text, *text))
			add_place(ends, text + 1);
		break;
	case SEQUENCE:
		match_parts(node, node->nr_kids, node->nr_kids, text, ends);
		break;
	case CHOICE:
		for (size_t i = 0; i < node->nr_kids; i++)
			match(node->kids[i], text, ends);
		break;
	case REPEAT:
		match_parts(node, node->least, node->most, text, ends);
		break;
	case REFERENCE:
		match(node->rule, text, ends);
	}
}

bool gbnf_admits(const struct gbnf *grammar, const char *sentence)
{
	struct places ends = { .count = 0 };

	match(grammar, sentence, &ends);
	for (size_t i = 0; i < ends.count; i++)
		if (!*ends.at[i])
			return true;
	return false;
}
