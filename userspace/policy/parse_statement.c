// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "policy/parser.h"

static struct ir_node *statement(struct parser *p, CXCursor cursor,
				 enum ir_op op)
{
	struct ir_node *node = ir_new(p->policy, op, NULL, NULL);

	node->line = cursor_line(cursor);
	return node;
}

static bool parse_initial_values(struct parser *p, CXCursor initializer,
				 int length, struct ir_node **values)
{
	struct cursors items;
	bool ok = true;

	if (libclang.Cursor_isNull(initializer))
		return true;
	if (!length)
		return (*values = parse_expression(p, initializer));
	if (initializer.kind != CXCursor_InitListExpr)
		return refuse_pointer(p, initializer);
	items = cursor_children(initializer);
	for (size_t i = 0; ok && i < MIN(items.count, (size_t)length); i++) {
		struct ir_node *value = parse_expression(p, items.at[i]);

		ir_append(values, value);
		ok = value;
	}
	free(items.at);
	return ok;
}

struct ir_node *parse_variable(struct parser *p, CXCursor declaration)
{
	CXType declared =
		libclang.getCanonicalType(libclang.getCursorType(declaration));
	CXCursor initializer =
		libclang.Cursor_getVarDeclInitializer(declaration);
	bool is_const = libclang.isConstQualifiedType(declared) &&
			!libclang.Cursor_isNull(initializer);
	struct ir_node *node = statement(p, declaration, IR_DECLARE), *meaning;
	enum ir_type type;
	char *name;
	int length;

	if (!parse_type(p, declaration, declared, &type, &length))
		return NULL;
	if (!is_const && libclang.Cursor_hasVarDeclGlobalStorage(declaration))
		return refuse(
			p, declaration,
			"make it const or local; what a policy needs of the past is in its context",
			"static and global variables are not allowed: a policy keeps no state");
	if (!parse_initial_values(p, initializer, length, &node->kid[0]))
		return NULL;

	/* A named constant stands for its value, and so can bound a loop. */
	if (is_const && !length && node->kid[0] &&
	    node->kid[0]->op == IR_LITERAL) {
		meaning = ir_literal(p->policy, type,
				     ir_convert(node->kid[0]->value,
						node->kid[0]->type, type));
		node = statement(p, declaration, IR_NOTHING);
	} else {
		name = cursor_name(declaration);
		node->ref = policy_add_variable(p->policy, p->function, name,
						type, length);
		free(name);
		meaning = ir_reference(p->policy, IR_VARIABLE, node->ref);
	}
	bind_declaration(p, declaration, BOUND_NODE)->node = meaning;
	return node;
}

/* "target = value", or with an @op "target = target op value". */
static struct ir_node *assignment(struct parser *p, CXCursor cursor,
				  CXCursor target, enum ir_op op,
				  struct ir_node *value)
{
	struct ir_node *node = statement(p, cursor, IR_ASSIGN);

	node->kid[0] = value ? parse_expression(p, target) : NULL;
	if (!node->kid[0])
		return NULL;
	if (node->kid[0]->op != IR_VARIABLE)
		return refuse(p, cursor,
			      "copy the value into a variable, and change that",
			      "only a variable can be assigned to");
	node->kid[1] = op == IR_ASSIGN ?
			       value :
			       make_operation(p, cursor, op,
					      ir_copy(p->policy, node->kid[0]),
					      value);
	return node->kid[1] ? node : NULL;
}

static struct ir_node *parse_effect(struct parser *p, CXCursor cursor)
{
	static const enum ir_op assignments[] = {
		[CXBinaryOperator_Assign] = IR_ASSIGN,
		[CXBinaryOperator_MulAssign] = IR_MUL,
		[CXBinaryOperator_DivAssign] = IR_DIV,
		[CXBinaryOperator_RemAssign] = IR_MOD,
		[CXBinaryOperator_AddAssign] = IR_ADD,
		[CXBinaryOperator_SubAssign] = IR_SUB,
		[CXBinaryOperator_ShlAssign] = IR_SHL,
		[CXBinaryOperator_ShrAssign] = IR_SHR,
		[CXBinaryOperator_AndAssign] = IR_BIT_AND,
		[CXBinaryOperator_XorAssign] = IR_BIT_XOR,
		[CXBinaryOperator_OrAssign] = IR_BIT_OR,
	};
	size_t binary = libclang.getCursorBinaryOperatorKind(cursor);
	enum CXUnaryOperatorKind unary =
		libclang.getCursorUnaryOperatorKind(cursor);
	struct operands operands = operands_of(cursor);

	if (binary < ARRAY_SIZE(assignments) && assignments[binary])
		return assignment(p, cursor, operands.at[0],
				  assignments[binary],
				  parse_expression(p, operands.at[1]));
	if (unary == CXUnaryOperator_PreInc || unary == CXUnaryOperator_PostInc)
		return assignment(p, cursor, operands.at[0], IR_ADD,
				  ir_integer(p->policy, 1));
	if (unary == CXUnaryOperator_PreDec || unary == CXUnaryOperator_PostDec)
		return assignment(p, cursor, operands.at[0], IR_SUB,
				  ir_integer(p->policy, 1));
	/* "(void)name;" only quiets a compiler. */
	if (cursor.kind == CXCursor_CStyleCastExpr &&
	    skip_wrappers(operands.at[0]).kind == CXCursor_DeclRefExpr)
		return statement(p, cursor, IR_NOTHING);
	return parse_expression(p, cursor) ? statement(p, cursor, IR_NOTHING) :
					     NULL;
}

static struct ir_node *parse_sequence(struct parser *p, CXCursor cursor)
{
	struct ir_node *list = statement(p, cursor, IR_NOTHING);
	struct cursors children = cursor_children(cursor);
	bool ok = true;

	for (size_t i = 0; ok && i < children.count; i++) {
		struct ir_node *more = parse_statement(p, children.at[i]);

		ir_append(&list, more);
		ok = more;
	}
	free(children.at);
	return ok ? list : NULL;
}

/* An expression, then lists of statements. */
static struct ir_node *parse_control(struct parser *p, CXCursor cursor,
				     enum ir_op op)
{
	struct ir_node *node = statement(p, cursor, op);
	struct operands parts = operands_of(cursor);

	if (!parts.count)
		return refuse(p, cursor, "return a number",
			      "return has no value");
	for (size_t i = 0; i < MIN(parts.count, IR_KIDS); i++) {
		node->kid[i] = i ? parse_statement(p, parts.at[i]) :
				   parse_expression(p, parts.at[i]);
		if (!node->kid[i])
			return NULL;
	}
	if (op == IR_SWITCH && ir_type_of(p->policy, node->kid[0]) == IR_DOUBLE)
		return refuse(p, cursor, "cast it to s64",
			      "switch needs an integer");
	return node;
}

static struct ir_node *parse_label(struct parser *p, CXCursor cursor,
				   enum ir_op op)
{
	struct ir_node *node = statement(p, cursor, op), *value;
	struct operands parts = operands_of(cursor);

	if (parts.count != (op == IR_CASE ? 2 : 1))
		return refuse(p, cursor, "use if, or one label for each value",
			      "case ranges are not allowed");
	if (op == IR_CASE) {
		value = parse_constant(p, parts.at[0]);
		if (!value)
			return NULL;
		node->type = value->type;
		node->value = value->value;
	}
	node->next = parse_statement(p, parts.at[parts.count - 1]);
	return node->next ? node : NULL;
}

static struct ir_node *parse_by_kind(struct parser *p, CXCursor cursor)
{
	switch (cursor.kind) {
	case CXCursor_CompoundStmt:
	case CXCursor_DeclStmt:
		return parse_sequence(p, cursor);
	case CXCursor_VarDecl:
		return parse_variable(p, cursor);
	case CXCursor_IfStmt:
		return parse_control(p, cursor, IR_IF);
	case CXCursor_SwitchStmt:
		return parse_control(p, cursor, IR_SWITCH);
	case CXCursor_ReturnStmt:
		return parse_control(p, cursor, IR_RETURN);
	case CXCursor_ForStmt:
		return parse_for(p, cursor);
	case CXCursor_CaseStmt:
		return parse_label(p, cursor, IR_CASE);
	case CXCursor_DefaultStmt:
		return parse_label(p, cursor, IR_DEFAULT);
	case CXCursor_BreakStmt:
		return statement(p, cursor, IR_BREAK);
	case CXCursor_ContinueStmt:
		return statement(p, cursor, IR_CONTINUE);
	case CXCursor_NullStmt:
	case CXCursor_EnumDecl:
	case CXCursor_TypedefDecl:
		return statement(p, cursor, IR_NOTHING);
	case CXCursor_UnexposedStmt: /* as in a fallthrough attribute */
		return parse_sequence(p, cursor);
	case CXCursor_WhileStmt:
	case CXCursor_DoStmt:
		return refuse(
			p, cursor,
			"write for (int i = 0; i < 10; i++), and break early if need be",
			"this loop has no constant bound");
	case CXCursor_LabelStmt:
	case CXCursor_GotoStmt:
	case CXCursor_IndirectGotoStmt:
		return refuse(p, cursor,
			      "use if, return, or a for loop with break",
			      "goto and its labels are not allowed");
	case CXCursor_FirstExpr ... CXCursor_LastExpr:
		return parse_effect(p, skip_wrappers(cursor));
	default:
		return refuse(
			p, cursor,
			"keep to variables, assignments, if, switch, for and return",
			"this kind of statement is not allowed");
	}
}

struct ir_node *parse_statement(struct parser *p, CXCursor cursor)
{
	struct ir_node *list = descend(p, cursor) ? parse_by_kind(p, cursor) :
						    NULL;

	p->depth--;
	return list;
}
