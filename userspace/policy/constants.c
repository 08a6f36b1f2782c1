// SPDX-License-Identifier: MIT
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/text.h"
#include "policy/constants.h"

/* Far from overflow, and exact as a double. */
#define MAX_TUNED_S64 1e15

bool ir_is_scale(const struct ir_node *node)
{
	return node->op == IR_DIV && node->kid[1]->op == IR_LITERAL &&
	       node->kid[0]->op == IR_MUL &&
	       node->kid[0]->kid[1]->op == IR_LITERAL;
}

static void add(struct constants *constants, struct constant constant,
		union ir_value value)
{
	size_t count = constants->count;

	*ARRAY_PUSH(constants->values, count) = value;
	*ARRAY_PUSH(constants->at, constants->count) = constant;
}

static void add_literal(struct constants *constants, struct ir_node *literal,
			bool tunable)
{
	struct constant constant = { .literal = literal,
				     .type = literal->type };
	double value = constant_real(&constant, literal->value);

	if (literal->type == IR_DOUBLE)
		constant.high = DBL_MAX;
	else
		constant.high = literal->type < IR_S64 ? INT_MAX :
							 MAX_TUNED_S64;
	if (literal->type != IR_U32 && literal->type != IR_U64)
		constant.low = -constant.high;
	constant.tunable = tunable && value != 0 &&
			   fabs(value) <= constant.high;
	add(constants, constant, literal->value);
}

static bool operand_is_tunable(const struct ir_node *node, int operand)
{
	switch (node->op) {
	case IR_FEATURE:
	case IR_VARIABLE:
	case IR_EQ:
	case IR_NE:
	case IR_BIT_AND:
	case IR_BIT_XOR:
	case IR_BIT_OR:
		return false;
	case IR_SHL:
	case IR_SHR:
		return operand == 0;
	case IR_DIV:
		/* A power of ten converts units, or gives a scale its grain. */
		return operand == 0 || !(ir_is_scale(node) ||
					 ir_is_integer(node->kid[1], 1000) ||
					 ir_is_integer(node->kid[1], 1000000));
	default:
		return true;
	}
}

static void add_operands(struct ir_node *node, void *constants)
{
	struct ir_node *kid;

	for (int i = 0; i < IR_KIDS; i++)
		ir_for_each(kid, node->kid[i])
			if (kid->op == IR_LITERAL)
				add_literal(constants, kid,
					    operand_is_tunable(node, i));
}

bool setting_is_open(const struct policy *policy, int setting)
{
	const struct template *template = policy->template;

	return !name_is_listed(template->fixed,
			       template->settings[setting].name) &&
	       policy_depends_on_setting(policy, setting);
}

struct constants policy_constants(const struct policy *policy)
{
	const struct template *template = policy->template;
	struct constants constants = { 0 };

	for (size_t i = 0; i < template->nr_settings; i++) {
		struct constant setting = {
			.type = IR_S64,
			.tunable = policy->settings[i] &&
				   !template->settings[i].choices &&
				   setting_is_open(policy, (int)i),
			.low = (double)template->settings[i].low,
			.high = (double)template->settings[i].high,
		};

		add(&constants, setting,
		    (union ir_value){ .integer = policy->settings[i] });
	}
	policy_walk(policy, add_operands, &constants);
	return constants;
}

void policy_set_constants(struct policy *policy, const union ir_value *values)
{
	struct constants constants = policy_constants(policy);

	for (size_t i = 0; i < constants.count; i++) {
		if (constants.at[i].literal)
			constants.at[i].literal->value = values[i];
		else
			policy->settings[i] = values[i].integer;
	}
	constants_free(&constants);
}

void constants_free(struct constants *constants)
{
	free(constants->at);
	free(constants->values);
	*constants = (struct constants){ 0 };
}

double constant_real(const struct constant *constant, union ir_value value)
{
	return ir_convert(value, constant->type, IR_DOUBLE).real;
}

union ir_value constant_nearest(const struct constant *constant, double wanted,
				int digits)
{
	char text[32];

	snprintf(text, sizeof(text), "%.*g", digits, wanted);
	wanted = strtod(text, NULL);
	wanted = CLAMP(wanted, constant->low, constant->high);
	if (constant->type == IR_DOUBLE)
		return (union ir_value){ .real = wanted };
	return (union ir_value){ .integer = llround(wanted) };
}
