// SPDX-License-Identifier: MIT
/*
 * A part of the policy language as GBNF, for llama.cpp. No rule is recursive,
 * so every reply ends.
 *
 * A grammar cannot remember which names were declared. So each list of locals
 * is a scope with rules of its own, and a declaration leads from one scope to
 * the next. The lists are those of the seeds, from which most parents descend.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "generate/llm/prompt.h"
#include "generate/llm/prompt_text.h"
#include "policy/parse.h"
#include "policy/seeds.h"

#define MAX_NESTING 2	/* of parentheses and calls */
#define MAX_OPERATORS 8 /* at one level of nesting */
#define MAX_BRANCHES 6
#define MAX_LOCALS 4
#define SPARE_LOCAL "extra" /* may end any list */

/* Scope 0 has no locals. Any other has those of its parent, and one more. */
struct scope {
	size_t parent;
	char local[IR_NAME_SIZE];
};

struct grammar {
	const struct template *template;
	struct buffer out;
	struct scope *scopes;
	size_t nr_scopes;
};

static size_t enter_scope(struct grammar *g, size_t parent, const char *local)
{
	struct scope *scope;

	for (size_t i = 1; i < g->nr_scopes; i++)
		if (g->scopes[i].parent == parent &&
		    !strcmp(g->scopes[i].local, local))
			return i;
	scope = ARRAY_PUSH(g->scopes, g->nr_scopes);
	scope->parent = parent;
	snprintf(scope->local, sizeof(scope->local), "%s", local);
	return g->nr_scopes - 1;
}

static void add_scopes_of(struct grammar *g, const struct policy *policy)
{
	for (size_t f = 0; f < policy->nr_functions; f++) {
		size_t scope = 0, locals = 0;

		for (size_t i = 0; i < policy->nr_variables; i++) {
			const struct ir_variable *local = &policy->variables[i];

			if (local->function == (int)f && !local->length &&
			    strcmp(local->name, SPARE_LOCAL) != 0 &&
			    ++locals < MAX_LOCALS)
				scope = enter_scope(g, scope, local->name);
		}
	}
}

static void find_scopes(struct grammar *g)
{
	struct seed seed;

	ARRAY_PUSH(g->scopes, g->nr_scopes)->parent = 0;
	for (size_t i = 0; seed_at(g->template->name, i, &seed); i++) {
		struct diagnostics diagnostics = { 0 };
		struct policy *policy;

		if (policy_parse(seed.source, g->template, &policy,
				 &diagnostics))
			continue;
		add_scopes_of(g, policy);
		policy_free(policy);
	}
	for (size_t i = 0, count = g->nr_scopes; i < count; i++)
		enter_scope(g, i, SPARE_LOCAL);
}

/* Numbers in the range. Some near its ends are left out, to keep it short. */
static void put_numbers(struct buffer *out, s64 low, s64 high)
{
	buffer_printf(out, "(\"%lld\"", high);
	if (low < high && low <= 0)
		buffer_printf(out, " | \"%lld\"", low);
	for (s64 unit = 1, digits = 0; unit <= high / 2 + 1 && digits < 18;
	     unit *= 10, digits++) {
		s64 first = MAX((low + unit - 1) / unit, 1);
		s64 last = MIN((high - unit + 1) / unit, 9);

		if (first > last)
			continue;
		buffer_printf(out, " | [%lld-%lld]", first, last);
		if (digits)
			buffer_printf(out, " [0-9]{%lld}", digits);
	}
	buffer_puts(out, ")");
}

static void put_choices(struct grammar *g, const struct template_number *number)
{
	for (s64 value = number->low; value <= number->high; value++) {
		int symbol = template_choice(g->template, number, value);

		buffer_printf(&g->out, "%s\"%s\"",
			      value == number->low ? "(" : " | ",
			      g->template->symbols[symbol].name);
	}
	buffer_puts(&g->out, ")");
}

static void put_settings(struct grammar *g)
{
	for (size_t i = 0; i < g->template->nr_settings; i++) {
		const struct template_number *setting =
			&g->template->settings[i];

		buffer_printf(&g->out, " (\"const s64 %s = \" ", setting->name);
		if (setting->choices)
			put_choices(g, setting);
		else
			put_numbers(&g->out, setting->low, setting->high);
		buffer_puts(&g->out, " \";\\n\")?");
	}
}

/* An optional entry point may follow only the one before it. */
static void put_entries(struct grammar *g)
{
	const struct template *template = g->template;
	int open = 0;

	for (size_t i = 0; i < template->nr_entries; i++) {
		const struct template_item *entry = &template->entries[i];

		for (; entry->required && open; open--)
			buffer_puts(&g->out, ")?");
		open += !entry->required;
		buffer_printf(&g->out, " %s\"\\n\"? \"",
			      entry->required ? "" : "(");
		put_signature(&g->out, template, entry);
		buffer_puts(&g->out, "\\n{\\n\" body0 \"}\\n\"");
	}
	while (open--)
		buffer_puts(&g->out, ")?");
}

static void put_root(struct grammar *g)
{
	buffer_printf(&g->out, "root ::= \"```c\\n#include <whet/%s.h>\\n\\n\"",
		      g->template->name);
	put_settings(g);
	put_entries(g);
	buffer_puts(&g->out, " \"```\"\n");
}

static void put_features(struct grammar *g)
{
	buffer_puts(&g->out, "feature ::=");
	for (size_t i = 0; i < g->template->nr_features; i++) {
		const struct template_item *feature = &g->template->features[i];

		buffer_printf(&g->out, "%s \"%s", i ? " |" : "", feature->name);
		if (feature->length) {
			buffer_puts(&g->out, "[\" ");
			put_numbers(&g->out, 0, feature->length - 1);
			buffer_puts(&g->out, " \"]");
		}
		buffer_puts(&g->out, "\"");
	}
	buffer_puts(&g->out, "\nvalue ::= \"c->\" feature | number");
	for (size_t i = 0; i < g->template->nr_symbols; i++)
		buffer_printf(&g->out, " | \"%s\"",
			      g->template->symbols[i].name);
	buffer_puts(&g->out, "\n");
}

static void put_functions(struct grammar *g, int operands)
{
	const char *separator = "";

	buffer_printf(&g->out, "function%d ::=", operands);
	for (enum ir_op op = IR_FIRST_FUNCTION; op <= IR_LAST_FUNCTION; op++) {
		if (ir_operators[op].operands != operands ||
		    !can_call(g->template, op))
			continue;
		buffer_printf(&g->out, "%s \"%s(\"", separator,
			      ir_operators[op].text);
		separator = " |";
	}
	buffer_puts(&g->out, "\n");
}

static void put_words(struct grammar *g)
{
	put_features(g);
	for (int operands = 1; operands <= 3; operands++)
		put_functions(g, operands);
	buffer_puts(&g->out,
		    "whole ::= \"0\" | [1-9] [0-9]{0,7}\n"
		    "gap ::= \" \" | \"\\n\\t\" [\\t ]{1,12}\n"
		    "assign ::= \" \" [-+*/]? \"= \"\n"
		    "operator ::= [-+*/] | [<>] \"=\"? | [=!] \"=\" | \"&&\" | "
		    "\"||\"");
	if (template_in_kernel(g->template))
		buffer_puts(&g->out, " | \"%\"\n"
				     "type ::= \"s64\"\n"
				     "prefix ::= [-!]\n"
				     "number ::= whole\n");
	else
		buffer_puts(&g->out, "\ntype ::= \"double\" | \"s64\"\n"
				     "prefix ::= [-!] | \"(double)\"\n"
				     "number ::= whole (\".\" [0-9]{1,6})? "
				     "(\"e\" [-+]? [0-9]{1,2})?\n");
}

/* Appends @rules, with the scope's number for each '@'. */
static void put_in_scope(struct grammar *g, size_t scope, const char *rules)
{
	for (; *rules; rules++) {
		if (*rules == '@')
			buffer_printf(&g->out, "%zu", scope);
		else
			buffer_append(&g->out, rules, 1);
	}
}

/* "expr@-N" may nest N deep. */
static void put_expressions(struct grammar *g, size_t scope)
{
	struct buffer rules = { 0 };

	for (int n = 0; n <= MAX_NESTING; n++) {
		buffer_printf(&rules, "term@-%d ::= prefix? (value%s", n,
			      scope ? " | local@" : "");
		if (n)
			buffer_printf(&rules,
				      " | (\"(\" | function1 | (function2 | "
				      "function3 expr@-%d \",\" gap) expr@-%d "
				      "\",\" gap) expr@-%d \")\"",
				      n - 1, n - 1, n - 1);
		buffer_printf(&rules,
			      ")\nchain@-%d ::= term@-%d (\" \" operator gap "
			      "term@-%d){0,%d}\n",
			      n, n, n, MAX_OPERATORS);
		buffer_printf(&rules,
			      "expr@-%d ::= chain@-%d (\" ?\" gap chain@-%d "
			      "\" :\" gap chain@-%d)?\n",
			      n, n, n, n);
	}
	buffer_printf(&rules, "expr@ ::= expr@-%d\n", MAX_NESTING);
	put_in_scope(g, scope, rules.data);
	buffer_free(&rules);
}

static void put_statements(struct grammar *g, size_t scope)
{
	put_in_scope(g, scope, "return@ ::= \"return \" expr@ \";\\n\"\n");
	put_in_scope(g, scope, "action@ ::= return@");
	if (scope)
		put_in_scope(g, scope, " | local@ assign expr@ \";\\n\"");
	put_in_scope(g, scope,
		     "\nbranch@ ::= \"\\tif (\" expr@ \")\\n\\t\\t\" action@");
	if (scope)
		put_in_scope(g, scope,
			     " | \"\\t\" local@ assign expr@ \";\\n\"");
	put_in_scope(g, scope, "\nbody@ ::= \"\\n\"? branch@");
	buffer_printf(&g->out, "{0,%d} \"\\t\" return%zu", MAX_BRANCHES, scope);
	for (size_t i = 1; i < g->nr_scopes; i++)
		if (g->scopes[i].parent == scope)
			buffer_printf(&g->out,
				      " | \"\\t\" type \" %s =\" gap expr%zu "
				      "\";\\n\" body%zu",
				      g->scopes[i].local, scope, i);
	buffer_puts(&g->out, "\n");
}

static void put_scope(struct grammar *g, size_t scope)
{
	if (scope) {
		buffer_printf(&g->out, "local%zu ::= \"%s\"", scope,
			      g->scopes[scope].local);
		if (g->scopes[scope].parent)
			buffer_printf(&g->out, " | local%zu",
				      g->scopes[scope].parent);
		buffer_puts(&g->out, "\n");
	}
	put_expressions(g, scope);
	put_statements(g, scope);
}

char *prompt_grammar(const struct briefing *briefing)
{
	struct grammar g = { .template = briefing->template };

	find_scopes(&g);
	put_root(&g);
	put_words(&g);
	for (size_t i = 0; i < g.nr_scopes; i++)
		put_scope(&g, i);
	free(g.scopes);
	return buffer_take(&g.out);
}
