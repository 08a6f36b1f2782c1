// SPDX-License-Identifier: MIT
#include <math.h>

#include "generate/llm/reply/magnitude.h"

static double of_feature(const struct template *template, int feature)
{
	int index = template->features[feature].unit;
	const struct template_number *unit;

	if (index == NO_UNIT)
		return 1;
	unit = &template->units[index];
	if (unit->features || unit->low < 1)
		return 1;
	return sqrt((double)unit->low * (double)unit->high);
}

double magnitude_of(const struct policy *policy, const double *variables,
		    const struct ir_node *node)
{
	double kids[IR_KIDS] = { 0 };

	for (int i = 0; i < ir_operand_count(node->op); i++)
		kids[i] = magnitude_of(policy, variables, node->kid[i]);
	switch (node->op) {
	case IR_LITERAL:
		return fabs(
			ir_convert(node->value, node->type, IR_DOUBLE).real);
	case IR_FEATURE:
		return of_feature(policy->template, node->ref);
	case IR_VARIABLE:
		return variables[node->ref] ? variables[node->ref] : 1;
	case IR_MUL:
		return kids[0] * kids[1];
	case IR_DIV:
		return kids[1] ? kids[0] / kids[1] : 1;
	case IR_MIN:
	case IR_FMIN:
		return fmin(kids[0], kids[1]);
	case IR_CLAMP:
		return fmax(fmin(kids[0], kids[2]), kids[1]);
	case IR_SELECT:
		return fmax(kids[1], kids[2]);
	case IR_CAST:
	case IR_NEGATE:
	case IR_ADD:
	case IR_SUB:
	case IR_MAX:
	case IR_FMAX:
	case IR_ABS:
	case IR_FABS:
		return fmax(kids[0], kids[1]);
	default:
		return 1;
	}
}
