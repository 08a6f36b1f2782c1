// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "generate/llm/reply/fraction.h"

#define TOLERANCE 5e-5
/* Beyond this, a constant leaves no room for the value that it scales. */
#define MAX_FACTOR 1000000000000LL

static s64 times(struct arithmetic *a, s64 x, s64 y)
{
	s64 product;

	if (!__builtin_mul_overflow(x, y, &product))
		return product;
	a->failed = true;
	return 1;
}

/* Only tens cancel: 125 / 100 reads as 1.25, and tunes finer than 5 / 4. */
static struct fraction cancelled(struct fraction x)
{
	while (x.factor % 10 == 0 && x.scale % 10 == 0) {
		x.factor /= 10;
		x.scale /= 10;
	}
	return x;
}

struct fraction fraction_of_number(struct arithmetic *a, double value)
{
	for (s64 scale = 1; scale <= MAX_FACTOR && fabs(value) < 1e18;
	     scale *= 10, value *= 10)
		if (fabs(value - round(value)) <= fabs(value) * TOLERANCE)
			return (struct fraction){ .factor = llround(value),
						  .scale = scale };
	a->failed = true;
	return (struct fraction){ .factor = 1, .scale = 1 };
}

struct fraction fraction_of_node(struct arithmetic *a, struct ir_node *node,
				 s64 scale)
{
	if (node->op == IR_LITERAL && scale == 1)
		return fraction_of_number(
			a, ir_convert(node->value, node->type, IR_DOUBLE).real);
	/* As a double, it neither wrapped at 32 bits nor lacked a sign. */
	if (ir_type_of(a->policy, node) != IR_S64) {
		node = ir_new(a->policy, IR_CAST, node, NULL);
		node->type = IR_S64;
	}
	return (struct fraction){ .top = node, .factor = 1, .scale = scale };
}

static struct ir_node *product(struct arithmetic *a, struct ir_node *x,
			       struct ir_node *y)
{
	return x && y ? ir_new(a->policy, IR_MUL, x, y) : x ? x : y;
}

static struct fraction divided_out(struct arithmetic *a, struct fraction x)
{
	s64 scale = fraction_scale(x);

	return fraction_of_node(a, fraction_at_scale(a, x, scale), scale);
}

struct fraction fraction_product(struct arithmetic *a, struct fraction x,
				 struct fraction y)
{
	/* Putting off the division any longer would risk an overflow. */
	if (x.top && y.top && x.scale > FINEST_SCALE)
		x = divided_out(a, x);
	if (x.top && y.top && y.scale > FINEST_SCALE)
		y = divided_out(a, y);
	if (x.bottom && y.bottom && x.top && y.top)
		x = divided_out(a, x);
	return cancelled((struct fraction){
		.top = product(a, x.top, y.top),
		.bottom = product(a, x.bottom, y.bottom),
		.factor = times(a, x.factor, y.factor),
		.scale = times(a, x.scale, y.scale),
	});
}

struct fraction fraction_inverse(struct arithmetic *a, struct fraction x)
{
	if (!x.factor || x.factor == S64_MIN) {
		a->failed = true;
		return x;
	}
	return (struct fraction){
		.top = x.bottom,
		.bottom = x.top,
		.factor = x.factor < 0 ? -x.scale : x.scale,
		.scale = llabs(x.factor),
	};
}

s64 common_scale(s64 a, s64 b)
{
	s64 divisor = a, rest = b;

	while (rest) {
		s64 next = divisor % rest;

		divisor = rest;
		rest = next;
	}
	return MIN(a / divisor * b, FINEST_SCALE);
}

s64 fraction_scale(struct fraction x)
{
	return common_scale(MIN(x.scale, FINEST_SCALE),
			    x.bottom ? USUAL_SCALE : 1);
}

struct ir_node *fraction_at_scale(struct arithmetic *a, struct fraction x,
				  s64 scale)
{
	struct policy *policy = a->policy;
	struct ir_node *node = x.top;

	if (x.scale % scale == 0)
		x.scale /= scale;
	else
		x.factor = times(a, x.factor, scale);
	if (x.factor % x.scale == 0) {
		x.factor /= x.scale;
		x.scale = 1;
	}
	x = cancelled(x);
	if (!x.top && !x.bottom)
		return ir_integer(policy, x.factor / x.scale);
	if (x.top && (x.factor > MAX_FACTOR || x.factor < -MAX_FACTOR))
		a->failed = true;
	if (x.factor != 1 || !node)
		node = product(a, node, ir_integer(policy, x.factor));
	if (x.bottom)
		node = ir_new(policy, IR_DIV, node, x.bottom);
	if (x.scale != 1)
		node = ir_new(policy, IR_DIV, node,
			      ir_integer(policy, x.scale));
	return node;
}
