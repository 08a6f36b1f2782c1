// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "policy/ir.h"

struct policy *policy_new(const struct template *template)
{
	struct policy *policy = xcalloc(1, sizeof(*policy));

	policy->template = template;
	policy->settings = xcalloc(template->nr_settings, sizeof(s64));
	for (size_t i = 0; i < template->nr_settings; i++)
		policy->settings[i] = template->settings[i].value;
	return policy;
}

static struct ir_node *copy_list(struct policy *policy,
				 const struct ir_node *list)
{
	struct ir_node *head = NULL, **tail = &head;
	const struct ir_node *node;

	ir_for_each(node, list) {
		*tail = ir_copy(policy, node);
		tail = &(*tail)->next;
	}
	return head;
}

struct policy *policy_clone(const struct policy *policy)
{
	struct policy *clone = policy_new(policy->template);

	memcpy(clone->settings, policy->settings,
	       policy->template->nr_settings * sizeof(s64));
	for (size_t i = 0; i < policy->nr_variables; i++)
		*ARRAY_PUSH(clone->variables,
			    clone->nr_variables) = policy->variables[i];
	for (size_t i = 0; i < policy->nr_functions; i++) {
		struct ir_function function = policy->functions[i];

		function.body = copy_list(clone, function.body);
		*ARRAY_PUSH(clone->functions, clone->nr_functions) = function;
	}
	return clone;
}

void policy_free(struct policy *policy)
{
	if (!policy)
		return;
	while (policy->newest) {
		struct ir_node *node = policy->newest;

		policy->newest = node->older;
		free(node);
	}
	free(policy->variables);
	free(policy->functions);
	free(policy->settings);
	free(policy);
}

/* Whether a new @name would hide something that printed code refers to. */
static bool name_is_taken(const struct policy *policy, int function,
			  const char *name)
{
	const struct template *template = policy->template;

	for (size_t i = 0; i < policy->nr_variables; i++)
		if (policy->variables[i].function == function &&
		    !strcmp(policy->variables[i].name, name))
			return true;
	for (size_t i = 0; i < policy->nr_functions; i++)
		if ((policy->functions[i].entry < 0 ||
		     (function >= 0 && (int)i != function)) &&
		    !strcmp(policy->functions[i].name, name))
			return true;
	for (int op = IR_FIRST_FUNCTION; op <= IR_LAST_FUNCTION; op++)
		if (!strcmp(ir_operators[op].text, name))
			return true;
	for (int type = 0; type <= IR_DOUBLE; type++)
		if (!strcmp(ir_type_name(type), name))
			return true;
	return !strcmp(name, "c") || template_setting(template, name) >= 0 ||
	       template_symbol(template, name) >= 0;
}

static void choose_name(const struct policy *policy, int function,
			const char *wanted, char name[IR_NAME_SIZE])
{
	snprintf(name, IR_NAME_SIZE, "%s", wanted);
	for (int n = 2; name_is_taken(policy, function, name); n++)
		snprintf(name, IR_NAME_SIZE, "%.48s_%d", wanted, n);
}

int policy_add_function(struct policy *policy, const char *name)
{
	struct ir_function function = {
		.entry = template_entry(policy->template, name),
	};

	choose_name(policy, -1, name, function.name);
	*ARRAY_PUSH(policy->functions, policy->nr_functions) = function;
	return (int)policy->nr_functions - 1;
}

int policy_add_variable(struct policy *policy, int function, const char *name,
			enum ir_type type, int length)
{
	struct ir_variable variable = {
		.type = type,
		.length = length,
		.function = function,
	};

	choose_name(policy, function, name, variable.name);
	*ARRAY_PUSH(policy->variables, policy->nr_variables) = variable;
	return (int)policy->nr_variables - 1;
}

int policy_find_entry(const struct policy *policy, int entry)
{
	for (size_t i = 0; i < policy->nr_functions; i++)
		if (policy->functions[i].entry == entry &&
		    policy->functions[i].body)
			return (int)i;
	return -1;
}

struct ir_node *ir_new(struct policy *policy, enum ir_op op, struct ir_node *a,
		       struct ir_node *b)
{
	struct ir_node *node = xcalloc(1, sizeof(*node));

	node->op = op;
	node->kid[0] = a;
	node->kid[1] = b;
	node->older = policy->newest;
	policy->newest = node;
	return node;
}

struct ir_node *ir_reference(struct policy *policy, enum ir_op op, int ref)
{
	struct ir_node *node = ir_new(policy, op, NULL, NULL);

	node->ref = ref;
	return node;
}

struct ir_node *ir_literal(struct policy *policy, enum ir_type type,
			   union ir_value value)
{
	struct ir_node *node = ir_new(policy, IR_LITERAL, NULL, NULL);

	node->type = ir_promoted(type);
	node->value = value;
	return node;
}

struct ir_node *ir_integer(struct policy *policy, s64 value)
{
	return ir_literal(policy, value == (int)value ? IR_INT : IR_S64,
			  (union ir_value){ .integer = value });
}

struct ir_node *ir_copy(struct policy *policy, const struct ir_node *node)
{
	struct ir_node *copy = ir_new(policy, node->op, NULL, NULL);

	ir_replace(copy, node);
	for (int i = 0; i < IR_KIDS; i++)
		copy->kid[i] = copy_list(policy, node->kid[i]);
	return copy;
}

void ir_replace(struct ir_node *node, const struct ir_node *with)
{
	struct ir_node replacement = *with;

	replacement.next = node->next;
	replacement.older = node->older;
	*node = replacement;
}

void ir_append(struct ir_node **list, struct ir_node *more)
{
	while (*list)
		list = &(*list)->next;
	*list = more;
}

static bool lists_equal(const struct ir_node *a, const struct ir_node *b)
{
	for (; a && b; a = a->next, b = b->next)
		if (!ir_equal(a, b))
			return false;
	return !a && !b;
}

bool ir_equal(const struct ir_node *a, const struct ir_node *b)
{
	if (a->op != b->op || a->type != b->type || a->ref != b->ref ||
	    a->value.integer != b->value.integer ||
	    memcmp(&a->loop, &b->loop, sizeof(a->loop)) != 0)
		return false;
	for (int i = 0; i < IR_KIDS; i++)
		if (!lists_equal(a->kid[i], b->kid[i]))
			return false;
	return true;
}

int ir_array_length(const struct policy *policy, const struct ir_node *node)
{
	if (node->op == IR_FEATURE)
		return policy->template->features[node->ref].length;
	return node->op == IR_VARIABLE ? policy->variables[node->ref].length :
					 0;
}

void ir_walk(struct ir_node *list, ir_visit_fn *visit, void *context)
{
	struct ir_node *node;

	ir_for_each(node, list) {
		visit(node, context);
		for (int i = 0; i < IR_KIDS; i++)
			ir_walk(node->kid[i], visit, context);
	}
}

void policy_walk(const struct policy *policy, ir_visit_fn *visit, void *context)
{
	for (size_t i = 0; i < policy->nr_functions; i++)
		ir_walk(policy->functions[i].body, visit, context);
}

struct tally {
	enum ir_op op;
	int ref;
	int matches;
	int nodes;
};

static void tally_node(struct ir_node *node, void *context)
{
	struct tally *tally = context;

	tally->matches += node->op == tally->op && node->ref == tally->ref;
	tally->nodes++;
}

int ir_count(struct ir_node *list, enum ir_op op, int ref)
{
	struct tally tally = { .op = op, .ref = ref };

	ir_walk(list, tally_node, &tally);
	return tally.matches;
}

int policy_count(const struct policy *policy, enum ir_op op, int ref)
{
	struct tally tally = { .op = op, .ref = ref };

	policy_walk(policy, tally_node, &tally);
	return tally.matches;
}

bool policy_depends_on_setting(const struct policy *policy, int setting)
{
	const struct template *template = policy->template;
	const char *shaped = template->settings[setting].features;

	if (!shaped || policy_count(policy, IR_SETTING, setting))
		return true;
	for (size_t i = 0; i < template->nr_features; i++)
		if (name_is_listed(shaped, template->features[i].name) &&
		    policy_count(policy, IR_FEATURE, (int)i))
			return true;
	for (size_t i = 0; i < template->nr_entries; i++)
		if (name_is_listed(shaped, template->entries[i].name) &&
		    policy_find_entry(policy, (int)i) >= 0)
			return true;
	return false;
}

bool policy_reads(const struct policy *policy, const char *feature)
{
	return policy_count(policy, IR_FEATURE,
			    template_feature(policy->template, feature));
}

int policy_size(const struct policy *policy)
{
	struct tally tally = { 0 };

	policy_walk(policy, tally_node, &tally);
	return tally.nodes;
}
