/* SPDX-License-Identifier: MIT */
/*
 * Real numbers as quotients of integer expressions, divided as late as can be.
 */
#ifndef WHET_GENERATE_LLM_REPLY_FRACTION_H
#define WHET_GENERATE_LLM_REPLY_FRACTION_H

#include "policy/ir.h"

/* The parts of one in which a value is kept that no scale holds exactly. */
#define USUAL_SCALE 10000
/* Enough for microseconds as seconds. Finer, and products would overflow. */
#define FINEST_SCALE 1000000

/* (top * factor) / (bottom * scale). An expression that is NULL is 1. */
struct fraction {
	struct ir_node *top, *bottom;
	s64 factor, scale;
};

/* The policy that owns the nodes, and whether any step has failed. */
struct arithmetic {
	struct policy *policy;
	bool failed;
};

struct fraction fraction_of_number(struct arithmetic *a, double value);
/* @node, an integer, counts parts of which @scale make one. */
struct fraction fraction_of_node(struct arithmetic *a, struct ir_node *node,
				 s64 scale);
struct fraction fraction_product(struct arithmetic *a, struct fraction x,
				 struct fraction y);
struct fraction fraction_inverse(struct arithmetic *a, struct fraction x);

/* The scale that loses little or nothing of @x. */
s64 fraction_scale(struct fraction x);
s64 common_scale(s64 a, s64 b);
/* An integer expression for @x * @scale, rounded towards zero. */
struct ir_node *fraction_at_scale(struct arithmetic *a, struct fraction x,
				  s64 scale);

#endif
