/* SPDX-License-Identifier: MIT */
/* A policy as a person would write it. Parsing the text gives it back. */
#ifndef WHET_POLICY_PRINT_H
#define WHET_POLICY_PRINT_H

#include "policy/ir.h"

char *policy_print(const struct policy *policy); /* to be freed */

struct policy_hash {
	char text[17];
};

/* Of that text, so neither layout nor comments change it. */
struct policy_hash policy_hash(const struct policy *policy);

/* Append a literal or a case label's value, spelled so as to keep its type. */
void print_literal(struct buffer *out, const struct ir_node *literal);
int count_lines(const char *text);

#endif
