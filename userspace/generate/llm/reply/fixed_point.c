// SPDX-License-Identifier: MIT
/*
 * An expression of type double is worked out as a fraction, and divided where
 * an integer is wanted. A variable of that type counts parts of one instead.
 * A copy of the policy keeps the old types, to tell which is which.
 */
#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "generate/llm/reply/fixed_point.h"
#include "generate/llm/reply/fraction.h"
#include "generate/llm/reply/magnitude.h"

/* Of an operand that is written out twice, so that nesting cannot explode. */
#define MAX_COPIED_NODES 40
/* In place of a scale, where all that counts is whether a value is zero. */
#define TRUTH 0

struct converter {
	struct arithmetic math;
	struct policy *policy; /* with the new types */
	const struct policy *old;
	s64 *scales;	    /* of each variable */
	double *magnitudes; /* likewise */
};

static struct fraction real(struct converter *c, const struct ir_node *node);
static struct ir_node *scaled(struct converter *c, const struct ir_node *node,
			      s64 scale);

static bool is_real(const struct converter *c, const struct ir_node *node)
{
	return ir_type_of(c->old, node) == IR_DOUBLE;
}

static s64 scale_of_type(enum ir_type type)
{
	return type == IR_DOUBLE ? USUAL_SCALE : type == IR_BOOL ? TRUTH : 1;
}

static void count_node(struct ir_node *node, void *count)
{
	++*(int *)count;
}

static struct ir_node *again(struct converter *c, struct ir_node *node)
{
	int count = 0;

	ir_walk(node, count_node, &count);
	c->math.failed |= count > MAX_COPIED_NODES;
	return c->math.failed ? ir_integer(c->policy, 1) :
				ir_copy(c->policy, node);
}

/* Zero only if @node is. */
static struct ir_node *condition(struct converter *c,
				 const struct ir_node *node)
{
	struct fraction value;

	if (!is_real(c, node))
		return scaled(c, node, 1);
	value = real(c, node);
	return fraction_at_scale(&c->math, value, fraction_scale(value));
}

static enum ir_op integer_op(enum ir_op op)
{
	return op == IR_FMIN ? IR_MIN :
	       op == IR_FMAX ? IR_MAX :
	       op == IR_FABS ? IR_ABS :
			       op;
}

/* A sum, comparison or choice, whose operands need one scale: *@scale. */
static struct ir_node *aligned(struct converter *c, const struct ir_node *node,
			       s64 *scale)
{
	struct ir_node *result = ir_new(c->policy, integer_op(node->op), NULL,
					NULL);
	int first = node->op == IR_SELECT, count = ir_operand_count(node->op);
	struct fraction operands[IR_KIDS];

	*scale = 1;
	if (first)
		result->kid[0] = condition(c, node->kid[0]);
	for (int i = first; i < count; i++) {
		operands[i] = real(c, node->kid[i]);
		*scale = common_scale(*scale, fraction_scale(operands[i]));
	}
	for (int i = first; i < count; i++)
		result->kid[i] = fraction_at_scale(&c->math, operands[i],
						   *scale);
	return result;
}

/* Of a large value, the decimals say little and take the room of a product. */
static struct fraction shortened(struct converter *c, struct fraction value,
				 const struct ir_node *node)
{
	double magnitude = magnitude_of(c->old, c->magnitudes, node);
	s64 scale = 1;

	while (scale < value.scale && magnitude * (double)scale < USUAL_SCALE)
		scale *= 10;
	if (scale >= value.scale)
		return value;
	return fraction_of_node(&c->math,
				fraction_at_scale(&c->math, value, scale),
				scale);
}

static struct fraction product(struct converter *c, const struct ir_node *node)
{
	struct fraction left = real(c, node->kid[0]);
	struct fraction right = real(c, node->kid[1]);

	if (node->op == IR_DIV) {
		right = fraction_inverse(&c->math, right);
	} else if (left.top && right.top &&
		   (double)left.scale * (double)right.scale > FINEST_SCALE) {
		left = shortened(c, left, node->kid[0]);
		right = shortened(c, right, node->kid[1]);
	}
	return fraction_product(&c->math, left, right);
}

/* Two decimals of a square root, and as many of a cube root. */
static struct fraction root(struct converter *c, enum ir_op op,
			    const struct ir_node *operand)
{
	struct ir_node *power = scaled(c, operand,
				       op == IR_ISQRT ? 100 * 100 :
							100 * 100 * 100);

	return fraction_of_node(&c->math, ir_new(c->policy, op, power, NULL),
				100);
}

static struct fraction power(struct converter *c, const struct ir_node *node)
{
	const struct ir_node *literal = node->kid[1];
	double exponent = literal->op == IR_LITERAL ?
				  ir_convert(literal->value, literal->type,
					     IR_DOUBLE)
					  .real :
				  NAN;
	struct fraction base, result;

	if (exponent == 0.5)
		return root(c, IR_ISQRT, node->kid[0]);
	if (fabs(exponent - 1.0 / 3) < 1e-3)
		return root(c, IR_ICBRT, node->kid[0]);
	c->math.failed |= exponent != 2 && exponent != 3;
	result = base = real(c, node->kid[0]);
	for (int i = 1; !c->math.failed && i < (int)exponent; i++) {
		base.top = base.top ? again(c, base.top) : NULL;
		base.bottom = base.bottom ? again(c, base.bottom) : NULL;
		result = fraction_product(&c->math, result, base);
	}
	return result;
}

/* Division rounds towards zero, so the value is first moved away from it. */
static struct fraction rounded(struct converter *c, const struct ir_node *node)
{
	struct policy *policy = c->policy;
	struct fraction value = real(c, node->kid[0]);
	s64 scale = fraction_scale(value);
	s64 step = node->op == IR_ROUND ? scale / 2 : scale - 1;
	struct ir_node *parts = fraction_at_scale(&c->math, value, scale);
	struct ir_node *away = ir_new(
		policy, IR_SELECT,
		ir_new(policy, IR_LT, again(c, parts), ir_integer(policy, 0)),
		ir_integer(policy, node->op == IR_CEIL ? 0 : -step));

	away->kid[2] = ir_integer(policy, node->op == IR_FLOOR ? 0 : step);
	parts = ir_new(policy, IR_ADD, parts, away);
	return fraction_of_node(
		&c->math,
		ir_new(policy, IR_DIV, parts, ir_integer(policy, scale)), 1);
}

static struct ir_node *call(struct converter *c, const struct ir_node *node)
{
	struct ir_node *result = ir_reference(c->policy, IR_CALL, node->ref);
	const struct ir_node *argument = node->kid[0];

	for (size_t i = 0; argument && i < c->old->nr_variables; i++) {
		const struct ir_variable *variable = &c->old->variables[i];

		if (variable->function != node->ref || !variable->is_parameter)
			continue;
		ir_append(&result->kid[0], scaled(c, argument, c->scales[i]));
		argument = argument->next;
	}
	return result;
}

/* @node itself stays, with integers for its operands. */
static struct ir_node *rebuilt(struct converter *c, const struct ir_node *node)
{
	struct ir_node *result = ir_new(c->policy, node->op, NULL, NULL);
	bool is_logical = node->op == IR_NOT || node->op == IR_AND ||
			  node->op == IR_OR ||
			  (node->op == IR_CAST && node->type == IR_BOOL);

	if (node->op == IR_CALL)
		return call(c, node);
	ir_replace(result, node);
	result->op = integer_op(node->op);
	for (int i = 0; i < IR_KIDS && node->kid[i]; i++)
		result->kid[i] = is_logical || (node->op == IR_SELECT && !i) ?
					 condition(c, node->kid[i]) :
					 scaled(c, node->kid[i], 1);
	return result;
}

static struct fraction real(struct converter *c, const struct ir_node *node)
{
	struct arithmetic *math = &c->math;

	struct ir_node *parts;
	s64 scale;

	if (!is_real(c, node))
		return fraction_of_node(math, scaled(c, node, 1), 1);
	switch (node->op) {
	case IR_LITERAL:
		return fraction_of_number(math, node->value.real);
	case IR_VARIABLE:
		return fraction_of_node(math, rebuilt(c, node),
					c->scales[node->ref]);
	case IR_CALL:
		return fraction_of_node(math, call(c, node), USUAL_SCALE);
	case IR_CAST:
		return real(c, node->kid[0]);
	case IR_MUL:
	case IR_DIV:
		return product(c, node);
	case IR_SELECT:
	case IR_NEGATE:
	case IR_ADD:
	case IR_SUB:
	case IR_MIN ... IR_ABS:
	case IR_FABS ... IR_FMAX:
		parts = aligned(c, node, &scale);
		return fraction_of_node(math, parts, scale);
	case IR_SQRT:
		return root(c, IR_ISQRT, node->kid[0]);
	case IR_POW:
		return power(c, node);
	case IR_ROUND ... IR_CEIL:
		return rounded(c, node);
	default:
		math->failed = true;
		return fraction_of_number(math, 1);
	}
}

/* Whether rounding its operands is as good as rounding it, and reads better. */
static bool rounds_inside(const struct converter *c, const struct ir_node *node)
{
	enum ir_op op = integer_op(node->op);

	if (op == IR_ADD || op == IR_SUB)
		return !is_real(c, node->kid[0]) || !is_real(c, node->kid[1]);
	return op == IR_SELECT || (op >= IR_MIN && op <= IR_ABS);
}

/* An integer expression for @node * @scale. */
static struct ir_node *scaled(struct converter *c, const struct ir_node *node,
			      s64 scale)
{
	if (scale == TRUTH)
		return condition(c, node);
	if (scale == 1 && ir_is_comparison(node->op) &&
	    (is_real(c, node->kid[0]) || is_real(c, node->kid[1])))
		return aligned(c, node, &scale);
	if (scale == 1 && (!is_real(c, node) || rounds_inside(c, node)))
		return rebuilt(c, node);
	if (scale == 1 && node->op == IR_SQRT)
		return ir_new(c->policy, IR_ISQRT, scaled(c, node->kid[0], 1),
			      NULL);
	return fraction_at_scale(&c->math, real(c, node), scale);
}

/* The variable that @node sets, with the list of its @values; else -1. */
static int target_of(struct ir_node *node, struct ir_node ***values)
{
	*values = &node->kid[node->op == IR_ASSIGN];
	return node->op == IR_DECLARE ? node->ref :
	       node->op == IR_ASSIGN  ? node->kid[0]->ref :
					-1;
}

/* A variable's scale suits all that is stored in it. */
static void note_value(struct converter *c, int variable, struct ir_node *value)
{
	s64 scale = USUAL_SCALE;

	c->magnitudes[variable] =
		fmax(c->magnitudes[variable],
		     magnitude_of(c->old, c->magnitudes, value));
	if (c->old->variables[variable].type != IR_DOUBLE)
		return;
	/* What feeds on itself would need ever more digits. */
	if (!ir_count(value, IR_VARIABLE, variable))
		scale = fraction_scale(real(c, value));
	c->scales[variable] = common_scale(c->scales[variable], scale);
}

static void note_values(struct ir_node *node, void *converter)
{
	struct ir_node **values, *value;
	int variable = target_of(node, &values);

	if (variable >= 0)
		ir_for_each(value, *values)
			note_value(converter, variable, value);
}

static void convert_values(struct converter *c, struct ir_node *list, s64 scale)
{
	struct ir_node *value;

	ir_for_each(value, list)
		ir_replace(value, scaled(c, value, scale));
}

static void convert_statements(struct converter *c, struct ir_node *list,
			       int function)
{
	struct ir_node *node, **values;

	ir_for_each(node, list) {
		int variable = target_of(node, &values);

		if (node->op == IR_ASSIGN)
			convert_values(c, node->kid[0]->kid[0], 1);
		if (variable >= 0) {
			convert_values(c, *values, c->scales[variable]);
		} else if (node->op == IR_RETURN) {
			convert_values(
				c, node->kid[0],
				scale_of_type(
					c->old->functions[function].type));
		} else {
			if (node->kid[0])
				node->kid[0] = condition(c, node->kid[0]);
			convert_statements(c, node->kid[1], function);
			convert_statements(c, node->kid[2], function);
		}
	}
}

static void retype(struct converter *c)
{
	for (size_t i = 0; i < c->policy->nr_variables; i++) {
		struct ir_variable *variable = &c->policy->variables[i];

		c->scales[i] = scale_of_type(variable->type);
		if (variable->type != IR_DOUBLE)
			continue;
		variable->type = IR_S64;
		/* It is widened from here. */
		if (!variable->is_parameter)
			c->scales[i] = 1;
	}
	for (size_t i = 0; i < c->policy->nr_functions; i++)
		if (c->policy->functions[i].type == IR_DOUBLE)
			c->policy->functions[i].type = IR_S64;
}

bool policy_to_fixed_point(struct policy *policy)
{
	struct policy *old = policy_clone(policy);
	struct converter c = {
		.math.policy = policy,
		.policy = policy,
		.old = old,
		.scales = xcalloc(policy->nr_variables, sizeof(*c.scales)),
		.magnitudes = xcalloc(policy->nr_variables,
				      sizeof(*c.magnitudes)),
	};

	retype(&c);
	policy_walk(policy, note_values, &c);
	for (size_t i = 0; i < policy->nr_functions; i++)
		convert_statements(&c, policy->functions[i].body, (int)i);
	free(c.magnitudes);
	free(c.scales);
	policy_free(old);
	return !c.math.failed;
}
