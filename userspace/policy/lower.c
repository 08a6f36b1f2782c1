// SPDX-License-Identifier: MIT

#include "policy/constants.h"
#include "policy/lower.h"
#include "policy/print.h"

struct lowering {
	const struct policy *policy;
	const char *prefix;
	bool lifted;
	struct constants constants;
	const struct ir_function *function;
	struct buffer *out;
};

#define emit(l, ...) buffer_printf((l)->out, __VA_ARGS__)

/* Lowered code does not own the name "bool". */
static const char *c_type(enum ir_type type)
{
	return type == IR_BOOL ? "_Bool" : ir_type_name(type);
}

/* A lowered expression has its node's type, and needs no parentheses. */
static void lower_expression(struct lowering *l, const struct ir_node *node);

static void lower_as(struct lowering *l, const struct ir_node *node,
		     enum ir_type type)
{
	enum ir_type own = ir_type_of(l->policy, node);
	bool truncates = own == IR_DOUBLE && type != IR_DOUBLE &&
			 type != IR_BOOL;

	if (own != type &&
	    !(own < type && type == IR_S64 && node->op == IR_LITERAL))
		emit(l, "(%s)", c_type(type));
	emit(l, "%s", truncates ? "whet_truncate(" : "");
	lower_expression(l, node);
	emit(l, "%s", truncates ? ")" : "");
}

static void lower_literal(struct lowering *l, const struct ir_node *node)
{
	for (size_t i = 0; l->lifted && i < l->constants.count; i++) {
		/*
		 * The others stay literals, so that dividing by them is cheap.
		 */
		if (l->constants.at[i].literal != node ||
		    !l->constants.at[i].tunable)
			continue;
		emit(l, "(%s)k[%zu].%s", c_type(node->type), i,
		     node->type == IR_DOUBLE ? "real" : "integer");
		return;
	}
	emit(l, "%s", node->value.integer < 0 ? "(" : "");
	print_literal(l->out, node);
	emit(l, "%s", node->value.integer < 0 ? ")" : "");
}

static void lower_index(struct lowering *l, const struct ir_node *node)
{
	if (!node->kid[0])
		return;
	emit(l, "[whet_index(");
	lower_as(l, node->kid[0], IR_S64);
	emit(l, ", %d)]", ir_array_length(l->policy, node));
}

static void lower_call(struct lowering *l, const struct ir_node *node)
{
	const struct policy *policy = l->policy;
	const struct ir_node *argument = node->kid[0];

	emit(l, "%s%s(c%s", l->prefix, policy->functions[node->ref].name,
	     l->lifted ? ", k" : "");
	for (size_t i = 0; argument && i < policy->nr_variables; i++) {
		const struct ir_variable *variable = &policy->variables[i];

		if (variable->function != node->ref || !variable->is_parameter)
			continue;
		emit(l, ", ");
		lower_as(l, argument, variable->type);
		argument = argument->next;
	}
	emit(l, ")");
}

static void lower_operation(struct lowering *l, const struct ir_node *node)
{
	const struct ir_operator *info = &ir_operators[node->op];
	enum ir_type type = ir_type_of(l->policy, node);
	const char *total = info->on_integers;

	if (type == IR_DOUBLE)
		total = info->on_doubles;
	else if (type == IR_U64 && info->on_u64)
		total = info->on_u64;

	if (!total) {
		emit(l, "(");
		if (info->operands == 2) {
			lower_expression(l, node->kid[0]);
			emit(l, " ");
		}
		emit(l, info->operands == 2 ? "%s " : "%s", info->text);
		lower_expression(l, node->kid[info->operands - 1]);
		emit(l, ")");
		return;
	}
	if (type != IR_S64 && type != IR_DOUBLE)
		emit(l, "(%s)", c_type(type));
	emit(l, "%s(", total);
	for (int i = 0; i < info->operands; i++) {
		emit(l, "%s", i ? ", " : "");
		lower_as(l, node->kid[i], type);
	}
	if (node->op == IR_SHL || node->op == IR_SHR)
		emit(l, ", %d", ir_type_bits(type));
	emit(l, ")");
}

static void lower_expression(struct lowering *l, const struct ir_node *node)
{
	const struct template *template = l->policy->template;

	switch (node->op) {
	case IR_LITERAL:
		lower_literal(l, node);
		break;
	case IR_SYMBOL:
		emit(l, "%s", template->symbols[node->ref].name);
		break;
	case IR_SETTING:
		if (l->lifted)
			emit(l, "k[%d].integer", node->ref);
		else
			emit(l, "(%lldLL)", l->policy->settings[node->ref]);
		break;
	case IR_FEATURE:
		emit(l, "c->%s", template->features[node->ref].name);
		lower_index(l, node);
		break;
	case IR_VARIABLE:
		emit(l, "v_%s", l->policy->variables[node->ref].name);
		lower_index(l, node);
		break;
	case IR_CALL:
		lower_call(l, node);
		break;
	case IR_CAST:
		emit(l, "(%s)", c_type(node->type));
		lower_as(l, node->kid[0], node->type);
		break;
	case IR_SELECT:
		for (int i = 0; i < 3; i++) {
			emit(l, "%s", i == 0 ? "(" : i == 1 ? " ? " : " : ");
			lower_expression(l, node->kid[i]);
		}
		emit(l, ")");
		break;
	default:
		lower_operation(l, node);
	}
}

static void begin_line(struct lowering *l, int indent)
{
	while (indent--)
		emit(l, "\t");
}

static void end_line(struct lowering *l, const char *tail,
		     const struct ir_node *node)
{
	emit(l, "%s " LOWER_LINE_MARK "%d */\n", tail, node->line);
}

static void lower_statements(struct lowering *l, const struct ir_node *list,
			     int indent);

static void lower_block(struct lowering *l, const struct ir_node *node,
			int indent)
{
	end_line(l, ") {", node);
	lower_statements(l, node->kid[1], indent + 1);
	if (node->kid[2]) {
		begin_line(l, indent);
		emit(l, "} else {\n");
		lower_statements(l, node->kid[2], indent + 1);
	}
	begin_line(l, indent);
	emit(l, "}\n");
}

/* The variable itself is defined at the top of its function. */
static void lower_declaration(struct lowering *l, const struct ir_node *node,
			      int indent)
{
	const struct ir_variable *variable = &l->policy->variables[node->ref];
	const struct ir_node *value = node->kid[0];

	for (int i = 0; i < MAX(variable->length, 1); i++) {
		begin_line(l, i ? indent : 0);
		emit(l, "v_%s", variable->name);
		if (variable->length)
			emit(l, "[%d]", i);
		emit(l, " = %s", value ? "" : "0");
		if (value) {
			lower_as(l, value, variable->type);
			value = value->next;
		}
		end_line(l, ";", node);
	}
}

static void lower_statement(struct lowering *l, const struct ir_node *node,
			    int indent)
{
	const struct ir_loop *loop = &node->loop;
	const char *counter;

	switch (node->op) {
	case IR_DECLARE:
		lower_declaration(l, node, indent);
		return;
	case IR_IF:
	case IR_SWITCH:
		emit(l, "%s (", node->op == IR_IF ? "if" : "switch");
		lower_expression(l, node->kid[0]);
		lower_block(l, node, indent);
		return;
	case IR_FOR:
		counter = l->policy->variables[node->ref].name;
		emit(l, "for (v_%s = %d; v_%s != %d; v_%s += %d", counter,
		     loop->first, counter, loop->end, counter, loop->step);
		lower_block(l, node, indent);
		return;
	case IR_ASSIGN:
		lower_expression(l, node->kid[0]);
		emit(l, " = ");
		lower_as(l, node->kid[1], ir_type_of(l->policy, node->kid[0]));
		break;
	case IR_CASE:
		emit(l, "case ");
		print_literal(l->out, node);
		emit(l, ":");
		break;
	case IR_DEFAULT:
		emit(l, "default:");
		break;
	case IR_BREAK:
		emit(l, "break");
		break;
	case IR_CONTINUE:
		emit(l, "continue");
		break;
	case IR_RETURN:
		emit(l, "return %s",
		     l->function->entry >= 0 && l->function->type == IR_DOUBLE ?
			     "whet_ordered(" :
			     "(");
		lower_as(l, node->kid[0], l->function->type);
		emit(l, ")");
		break;
	default:
		break;
	}
	end_line(l, ";", node);
}

static void lower_statements(struct lowering *l, const struct ir_node *list,
			     int indent)
{
	const struct ir_node *node;

	ir_for_each(node, list) {
		begin_line(l, indent);
		lower_statement(l, node, indent);
	}
}

static void lower_function(struct lowering *l, int index)
{
	const struct policy *policy = l->policy;
	const struct ir_variable *variable;

	l->function = &policy->functions[index];
	emit(l, "\nWHET_INLINE %s %s%s(const struct %s *c%s",
	     c_type(l->function->type), l->prefix, l->function->name,
	     policy->template->context,
	     l->lifted ? ", const union whet_value *k" : "");
	for (size_t i = 0; i < policy->nr_variables; i++) {
		variable = &policy->variables[i];
		if (variable->function == index && variable->is_parameter)
			emit(l, ", %s v_%s", c_type(variable->type),
			     variable->name);
	}
	emit(l, ")\n{\n");
	/* Zeroed here, since a switch can jump past a declaration. */
	for (size_t i = 0; i < policy->nr_variables; i++) {
		variable = &policy->variables[i];
		if (!ir_count(l->function->body, IR_DECLARE, (int)i))
			continue;
		emit(l, "\t%s v_%s", c_type(variable->type), variable->name);
		if (variable->length)
			emit(l, "[%d] = { 0 };\n", variable->length);
		else
			emit(l, " = 0;\n");
	}
	emit(l, "\n\t(void)c;\n");
	lower_statements(l, l->function->body, 1);
	emit(l, "}\n");
}

void lower_functions(struct buffer *out, const struct policy *policy,
		     const char *prefix, bool lifted)
{
	struct lowering l = {
		.policy = policy,
		.prefix = prefix,
		.lifted = lifted,
		.constants = policy_constants(policy),
		.out = out,
	};

	for (size_t i = 0; i < policy->nr_functions; i++)
		if (policy->functions[i].body)
			lower_function(&l, (int)i);
	constants_free(&l.constants);
}
