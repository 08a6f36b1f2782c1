// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <stdio.h>

#include "base/random.h"
#include "policy/print.h"
#include "policy/wrap.h"

struct printer {
	const struct policy *policy;
	struct buffer out;
	struct buffer line;
};

static void print_real(struct buffer *out, double value)
{
	char text[32];

	for (int digits = 6; digits <= 17; digits++) {
		snprintf(text, sizeof(text), "%.*g", digits, value);
		if (strtod(text, NULL) == value)
			break;
	}
	buffer_printf(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

void print_literal(struct buffer *out, const struct ir_node *literal)
{
	s64 value = literal->value.integer;

	if (literal->type == IR_DOUBLE)
		print_real(out, literal->value.real);
	else if (literal->type == IR_U32)
		buffer_printf(out, "%lluU", (u64)value);
	else if (literal->type == IR_U64)
		buffer_printf(out, "%lluULL", (u64)value);
	/* The least value of a type has no literal: its negation overflows. */
	else if (value == S64_MIN)
		buffer_printf(out, "(%lld - 1)", value + 1);
	else if (literal->type == IR_INT && value == INT_MIN)
		buffer_printf(out, "(%lld - 1)", value + 1);
	else if (literal->type == IR_S64 && llabs(value) <= INT_MAX)
		buffer_printf(out, "%lldLL", value);
	else
		buffer_printf(out, "%lld", value);
}

static int precedence_of(const struct ir_node *node)
{
	if (node->op == IR_SELECT)
		return PRECEDENCE_SELECT;
	if (node->op == IR_CAST ||
	    (node->op == IR_LITERAL && node->value.integer < 0))
		return PRECEDENCE_UNARY;
	if (ir_operators[node->op].text)
		return ir_operators[node->op].precedence;
	return PRECEDENCE_PRIMARY;
}

/* The least precedence that an operand needs to go without parentheses. */
static int operand_precedence(const struct ir_node *node, int operand)
{
	enum ir_op op = node->op;
	int own = ir_operators[op].precedence;

	if (node->kid[operand]->op == op && !ir_is_comparison(op))
		return own + operand;
	/* Few readers know how these rank, so spell it out. */
	if (op >= IR_SHL && op <= IR_BIT_OR)
		return PRECEDENCE_UNARY;
	if (ir_is_comparison(op))
		return ir_operators[IR_SHL].precedence;
	if (op == IR_AND || op == IR_OR)
		return ir_operators[IR_EQ].precedence;
	return own + operand;
}

static void print_expression(struct printer *p, const struct ir_node *node,
			     int least, int depth);

static void print_list(struct printer *p, const struct ir_node *list, int depth)
{
	const struct ir_node *node;

	ir_for_each(node, list) {
		print_expression(p, node, 0, depth + 1);
		if (node->next)
			wrap_point(&p->line, ",", depth);
	}
}

static void print_operation(struct printer *p, const struct ir_node *node,
			    int depth)
{
	const struct ir_operator *info = &ir_operators[node->op];

	if (node->op >= IR_FIRST_FUNCTION) {
		buffer_printf(&p->line, "%s(", info->text);
		for (int i = 0; i < info->operands; i++) {
			if (i)
				wrap_point(&p->line, ",", depth + 1);
			print_expression(p, node->kid[i], 0, depth + 2);
		}
		buffer_puts(&p->line, ")");
	} else if (info->operands == 1) {
		buffer_puts(&p->line, info->text);
		print_expression(p, node->kid[0], PRECEDENCE_PRIMARY, depth);
	} else {
		bool chained = precedence_of(node->kid[0]) == info->precedence;

		print_expression(p, node->kid[0], operand_precedence(node, 0),
				 depth + !chained);
		buffer_puts(&p->line, " ");
		wrap_point(&p->line, info->text, depth);
		print_expression(p, node->kid[1], operand_precedence(node, 1),
				 depth + 1);
	}
}

static void print_call(struct printer *p, const struct ir_node *node, int depth)
{
	const struct ir_function *callee = &p->policy->functions[node->ref];

	buffer_printf(&p->line, "%s(", callee->name);
	if (callee->takes_context)
		buffer_puts(&p->line, node->kid[0] ? "c, " : "c");
	print_list(p, node->kid[0], depth + 1);
	buffer_puts(&p->line, ")");
}

static void print_name(struct printer *p, const struct ir_node *node, int depth)
{
	const struct template *template = p->policy->template;

	if (node->op == IR_SYMBOL)
		buffer_puts(&p->line, template->symbols[node->ref].name);
	else if (node->op == IR_SETTING)
		buffer_puts(&p->line, template->settings[node->ref].name);
	else if (node->op == IR_FEATURE)
		buffer_printf(&p->line, "c->%s",
			      template->features[node->ref].name);
	else
		buffer_puts(&p->line, p->policy->variables[node->ref].name);
	if (!node->kid[0])
		return;
	buffer_puts(&p->line, "[");
	print_expression(p, node->kid[0], 0, depth + 1);
	buffer_puts(&p->line, "]");
}

static void print_expression(struct printer *p, const struct ir_node *node,
			     int least, int depth)
{
	if (precedence_of(node) < least) {
		buffer_puts(&p->line, "(");
		print_expression(p, node, 0, depth + 1);
		buffer_puts(&p->line, ")");
	} else if (node->op == IR_LITERAL) {
		print_literal(&p->line, node);
	} else if (node->op == IR_CALL) {
		print_call(p, node, depth);
	} else if (node->op == IR_CAST) {
		buffer_printf(&p->line, "(%s)", ir_type_name(node->type));
		print_expression(p, node->kid[0], PRECEDENCE_UNARY, depth);
	} else if (node->op == IR_SELECT) {
		print_expression(p, node->kid[0], PRECEDENCE_SELECT + 1,
				 depth + 1);
		wrap_point(&p->line, " ?", depth);
		print_expression(p, node->kid[1], PRECEDENCE_SELECT + 1,
				 depth + 1);
		wrap_point(&p->line, " :", depth);
		print_expression(p, node->kid[2], PRECEDENCE_SELECT, depth + 1);
	} else if (ir_operators[node->op].text) {
		print_operation(p, node, depth);
	} else {
		print_name(p, node, depth);
	}
}

static void end_line(struct printer *p, const char *tail, int indent)
{
	buffer_puts(&p->line, tail);
	wrap_line(&p->out, p->line.data, indent);
	buffer_free(&p->line);
}

static void print_statements(struct printer *p, const struct ir_node *list,
			     int indent);

static bool needs_braces(const struct ir_node *list)
{
	return !list || list->next || list->op == IR_DECLARE ||
	       list->op == IR_IF || list->op == IR_FOR;
}

static bool continues_chain(const struct ir_node *otherwise)
{
	return otherwise && otherwise->op == IR_IF && !otherwise->next;
}

static void print_if(struct printer *p, const struct ir_node *node, int indent)
{
	const struct ir_node *arm = node;
	bool braces = false;

	/* If one arm needs braces, all get them. */
	for (; continues_chain(arm->kid[2]); arm = arm->kid[2])
		braces |= needs_braces(arm->kid[1]);
	braces |= needs_braces(arm->kid[1]) ||
		  (arm->kid[2] && needs_braces(arm->kid[2]));

	for (;; node = node->kid[2]) {
		buffer_puts(&p->line, "if (");
		print_expression(p, node->kid[0], 0, 0);
		end_line(p, braces ? ") {" : ")", indent);
		print_statements(p, node->kid[1], indent + 1);
		if (node == arm)
			break;
		buffer_puts(&p->line, braces ? "} else " : "else ");
	}
	if (node->kid[2]) {
		end_line(p, braces ? "} else {" : "else", indent);
		print_statements(p, node->kid[2], indent + 1);
	}
	if (braces)
		end_line(p, "}", indent);
}

static void print_for(struct printer *p, const struct ir_node *node, int indent)
{
	const char *counter = p->policy->variables[node->ref].name;
	const struct ir_loop *loop = &node->loop;
	bool braces = needs_braces(node->kid[1]), rises = loop->step > 0;

	buffer_printf(&p->line, "for (%s = %d; %s %c %d; %s", counter,
		      loop->first, counter, rises ? '<' : '>', loop->end,
		      counter);
	if (abs(loop->step) == 1)
		buffer_puts(&p->line, rises ? "++" : "--");
	else
		buffer_printf(&p->line, " %c= %d", rises ? '+' : '-',
			      abs(loop->step));
	end_line(p, braces ? ") {" : ")", indent);
	print_statements(p, node->kid[1], indent + 1);
	if (braces)
		end_line(p, "}", indent);
}

static void print_declaration(struct printer *p, const struct ir_node *node)
{
	const struct ir_variable *variable = &p->policy->variables[node->ref];

	buffer_printf(&p->line, "%s %s", ir_type_name(variable->type),
		      variable->name);
	if (variable->length)
		buffer_printf(&p->line, "[%d]", variable->length);
	if (!node->kid[0])
		return;
	buffer_puts(&p->line, variable->length ? " = { " : " = ");
	print_list(p, node->kid[0], 0);
	buffer_puts(&p->line, variable->length ? " }" : "");
}

static void print_assignment(struct printer *p, const struct ir_node *node)
{
	const struct ir_node *value = node->kid[1];
	bool compound = value->op >= IR_MUL && value->op <= IR_BIT_OR &&
			ir_equal(node->kid[0], value->kid[0]);

	print_expression(p, node->kid[0], 0, 0);
	buffer_printf(&p->line,
		      " %s= ", compound ? ir_operators[value->op].text : "");
	print_expression(p, compound ? value->kid[1] : value, 0, 0);
}

static void print_label(struct printer *p, const struct ir_node *node,
			int indent)
{
	buffer_puts(&p->line, node->op == IR_CASE ? "case " : "default");
	if (node->op == IR_CASE)
		print_literal(&p->line, node);
	/* C wants a statement after a label. */
	end_line(p, node->next && node->next->op != IR_DECLARE ? ":" : ":;",
		 indent - 1);
}

static void print_statement(struct printer *p, const struct ir_node *node,
			    int indent)
{
	switch (node->op) {
	case IR_IF:
		print_if(p, node, indent);
		return;
	case IR_FOR:
		print_for(p, node, indent);
		return;
	case IR_SWITCH:
		buffer_puts(&p->line, "switch (");
		print_expression(p, node->kid[0], 0, 0);
		end_line(p, ") {", indent);
		print_statements(p, node->kid[1], indent + 1);
		end_line(p, "}", indent);
		return;
	case IR_CASE:
	case IR_DEFAULT:
		print_label(p, node, indent);
		return;
	case IR_DECLARE:
		print_declaration(p, node);
		break;
	case IR_ASSIGN:
		print_assignment(p, node);
		break;
	case IR_BREAK:
		buffer_puts(&p->line, "break");
		break;
	case IR_CONTINUE:
		buffer_puts(&p->line, "continue");
		break;
	case IR_RETURN:
		buffer_puts(&p->line, "return ");
		print_expression(p, node->kid[0], 0, 0);
		break;
	default:
		break;
	}
	end_line(p, ";", indent);
}

static void print_statements(struct printer *p, const struct ir_node *list,
			     int indent)
{
	const struct ir_node *node;
	bool declaring = true;

	ir_for_each(node, list) {
		if (declaring && node != list && node->op != IR_DECLARE)
			buffer_puts(&p->out, "\n");
		declaring = declaring && node->op == IR_DECLARE;
		print_statement(p, node, indent);
	}
}

static void print_function(struct printer *p, int index)
{
	const struct policy *policy = p->policy;
	const struct ir_function *function = &policy->functions[index];
	bool any = function->takes_context;

	buffer_puts(&p->out, "\n");
	buffer_printf(&p->line, "%s%s %s(",
		      function->entry < 0 ? "static " : "",
		      ir_type_name(function->type), function->name);
	if (function->takes_context)
		buffer_printf(&p->line, "const struct %s *c",
			      policy->template->context);
	for (size_t i = 0; i < policy->nr_variables; i++) {
		const struct ir_variable *variable = &policy->variables[i];

		if (variable->function != index || !variable->is_parameter)
			continue;
		if (any)
			wrap_point(&p->line, ",", 0);
		buffer_printf(&p->line, "%s %s", ir_type_name(variable->type),
			      variable->name);
		any = true;
	}
	end_line(p, any ? ")" : "void)", 0);
	end_line(p, "{", 0);
	print_statements(p, function->body, 1);
	end_line(p, "}", 0);
}

char *policy_print(const struct policy *policy)
{
	const struct template *template = policy->template;
	struct printer p = { .policy = policy };
	const char *gap = "\n";

	buffer_printf(&p.out, "#include <whet/%s.h>\n", template->name);
	for (size_t i = 0; i < template->nr_settings; i++) {
		int choice = template_choice(template, &template->settings[i],
					     policy->settings[i]);

		if (policy->settings[i] == template->settings[i].value &&
		    !policy_count(policy, IR_SETTING, (int)i))
			continue;
		buffer_printf(&p.out, "%sconst s64 %s = ", gap,
			      template->settings[i].name);
		if (choice >= 0)
			buffer_printf(&p.out, "%s;\n",
				      template->symbols[choice].name);
		else
			buffer_printf(&p.out, "%lld;\n", policy->settings[i]);
		gap = "";
	}
	for (size_t i = 0; i < policy->nr_functions; i++)
		if (policy->functions[i].body)
			print_function(&p, (int)i);
	return buffer_take(&p.out);
}

struct policy_hash policy_hash(const struct policy *policy)
{
	char *text = policy_print(policy);
	struct policy_hash hash;

	snprintf(hash.text, sizeof(hash.text), "%016llx",
		 hash_bytes(text, strlen(text)));
	free(text);
	return hash;
}

int count_lines(const char *text)
{
	int lines = 0;

	for (; *text; text++)
		lines += *text == '\n';
	return lines;
}
