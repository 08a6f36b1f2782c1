// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/text.h"
#include "generate/edit.h"
#include "policy/constants.h"

#define LONGEST_HISTORY 32
#define LEAST_FRACTION 0.01

const struct site *pick_site(const struct sites *sites, struct rng *rng,
			     bool (*suits)(const struct site *site))
{
	const struct site *picked = NULL;
	u32 seen = 0;

	for (size_t i = 0; i < sites->count; i++)
		if (suits(&sites->at[i]) && !rng_below(rng, ++seen))
			picked = &sites->at[i];
	return picked;
}

/* A value with a unit. Neither side of "==" is one: it names a state. */
bool is_measure(const struct site *site)
{
	return site->kind == SITE_VALUE && site->unit != NO_UNIT &&
	       !site->is_choice && site->parent->op != IR_EQ &&
	       site->parent->op != IR_NE;
}

/* A statement at the top of its function, after the declarations. */
bool is_step(const struct site *site)
{
	return !site->parent && site->node->op != IR_DECLARE;
}

/* A short array is a history, whose latest part matters most. */
static u32 random_index(struct edit *e, int length)
{
	return rng_below(e->rng, length > LONGEST_HISTORY ?
					 (u32)length :
					 1 + rng_below(e->rng, length));
}

struct ir_node *random_leaf(struct edit *e, const struct site *site, int unit)
{
	const struct policy *policy = e->policy;
	const struct template *template = policy->template;
	struct ir_node leaf = { 0 }, *node;
	u32 weights = 0;
	int length;

	for (size_t i = 0; policy->functions[site->function].takes_context &&
			   i < template->nr_features;
	     i++) {
		const struct template_item *feature = &template->features[i];
		u32 weight = feature->length ? 1 : 2;

		if (feature->unit == unit &&
		    !name_is_listed(template->unbred, feature->name) &&
		    rng_below(e->rng, weights += weight) < weight)
			leaf = (struct ir_node){ .op = IR_FEATURE,
						 .ref = (int)i };
	}
	/* What the policy has already worked out is likelier to matter. */
	for (int i = 0; i < MAX_SCOPE_VARIABLES; i++)
		if (site->scope >> i & 1 &&
		    e->sites.variable_units[i] == unit &&
		    rng_below(e->rng, weights += 4) < 4)
			leaf = (struct ir_node){ .op = IR_VARIABLE, .ref = i };
	if (!weights)
		return NULL;
	node = ir_reference(e->policy, leaf.op, leaf.ref);
	length = ir_array_length(policy, node);
	if (length)
		node->kid[0] = ir_integer(e->policy, random_index(e, length));
	return node;
}

s64 random_choice(struct edit *e, const struct template_number *range)
{
	return range->low + rng_below(e->rng, range->high - range->low + 1);
}

/* Whether all features that have @unit are real numbers. */
static bool is_real(const struct edit *e, int unit)
{
	const struct template *template = e->policy->template;

	for (size_t i = 0; i < template->nr_features; i++)
		if (template->features[i].unit == unit &&
		    template->features[i].type != IR_DOUBLE)
			return false;
	return true;
}

static struct ir_node *rounded(struct edit *e, enum ir_type type, double value)
{
	struct constant constant = { .type = type, .high = 1e15 };
	union ir_value nearest = constant_nearest(&constant, value, 2);

	return type == IR_DOUBLE ?
		       ir_literal(e->policy, type, nearest) :
		       ir_integer(e->policy, MAX(nearest.integer, 1));
}

/* The feature that @unit is measured by, or NULL. */
static struct ir_node *scale_of(struct edit *e, int unit)
{
	const struct template *template = e->policy->template;
	const char *name = template->units[unit].features;

	return name ? ir_reference(e->policy, IR_FEATURE,
				   template_feature(template, name)) :
		      NULL;
}

struct ir_node *random_constant(struct edit *e, int unit)
{
	const struct template *template = e->policy->template;
	const struct template_number *range = &template->units[unit];
	struct ir_node *scale = scale_of(e, unit);
	double value;

	if (range->choices)
		return ir_reference(e->policy, IR_SYMBOL,
				    template_choice(template, range,
						    random_choice(e, range)));
	value = rng_log_uniform(e->rng, (double)MAX(range->low, 1),
				(double)MAX(range->high, 1));
	if (is_real(e, unit) && range->high <= 1)
		return rounded(e, IR_DOUBLE,
			       rng_log_uniform(e->rng, LEAST_FRACTION, 1));
	if (scale && template_in_kernel(template))
		return ir_new(e->policy, IR_DIV,
			      ir_new(e->policy, IR_MUL, scale,
				     rounded(e, IR_INT, value)),
			      ir_integer(e->policy, 100));
	if (scale)
		return ir_new(e->policy, IR_MUL, scale,
			      rounded(e, IR_DOUBLE, value / 100));
	return rounded(e, IR_INT, value);
}

struct ir_node *random_scale(struct edit *e, struct ir_node *value, double low,
			     double high)
{
	double factor = rng_log_uniform(e->rng, low, high);
	int denominator = factor < 0.2 ? 1000 : 100;

	if (!value)
		return NULL;
	if (ir_type_of(e->policy, value) == IR_DOUBLE)
		return ir_new(e->policy, IR_MUL, value,
			      rounded(e, IR_DOUBLE, factor));
	value = ir_new(e->policy, IR_MUL, value,
		       rounded(e, IR_INT, factor * denominator));
	return ir_new(e->policy, IR_DIV, value,
		      ir_integer(e->policy, denominator));
}

/* Units with many features come up more often. */
static int random_unit(struct edit *e)
{
	const struct template *template = e->policy->template;

	return template->features[rng_below(e->rng, template->nr_features)]
		.unit;
}

static bool is_flag(const struct edit *e, int unit)
{
	const struct template_number *range = &e->policy->template->units[unit];

	return range->low == 0 && range->high == 1 && !is_real(e, unit);
}

struct ir_node *random_ratio(struct edit *e, const struct site *site,
			     struct ir_node *value)
{
	int unit = random_unit(e);
	struct ir_node *above, *below, *damping;

	if (!value || unit == NO_UNIT || is_flag(e, unit))
		return NULL;
	above = random_leaf(e, site, unit);
	below = random_leaf(e, site, unit);
	if (!above || ir_equal(above, below))
		return NULL;
	/* The same constant on both sides keeps the ratio nearer to 1. */
	if (rng_chance(e->rng, 0.4)) {
		damping = random_constant(e, unit);
		above = ir_new(e->policy, IR_ADD, above, damping);
		below = ir_new(e->policy, IR_ADD, below,
			       ir_copy(e->policy, damping));
	}
	return ir_new(e->policy, IR_DIV,
		      ir_new(e->policy, IR_MUL, value, above), below);
}

struct ir_node *random_power(struct edit *e, const struct site *site)
{
	int unit = random_unit(e);
	struct ir_node *base = unit == NO_UNIT ? NULL :
						 random_leaf(e, site, unit);
	struct ir_node *scale = base ? scale_of(e, unit) : NULL, *power;

	if (!base || (scale && ir_equal(base, scale)))
		return NULL;
	if (scale)
		base = ir_new(e->policy, IR_DIV, base, scale);
	/* Nearly any feature can be 0, which has no negative powers. */
	base = ir_new(e->policy, IR_ADD, base,
		      rounded(e, IR_DOUBLE, rng_log_uniform(e->rng, 0.1, 2)));
	power = rounded(e, IR_DOUBLE, rng_log_uniform(e->rng, 0.05, 0.6));
	if (rng_chance(e->rng, 0.5))
		power->value.real = -power->value.real;
	return ir_new(e->policy, IR_POW, base, power);
}

struct ir_node *random_term(struct edit *e, const struct site *site, int unit)
{
	struct ir_node *leaf = random_leaf(e, site, unit), *other;

	switch (leaf ? rng_below(e->rng, 8) : 0) {
	case 0:
	case 1:
		return random_constant(e, unit);
	case 2:
		return leaf;
	case 3:
		return random_ratio(e, site, leaf);
	case 4:
		other = random_leaf(e, site, unit);
		if (ir_equal(leaf, other))
			return NULL;
		return random_scale(e, ir_new(e->policy, IR_SUB, leaf, other),
				    0.03, 1);
	default:
		return random_scale(e, leaf, 0.03, 3);
	}
}

struct ir_node *random_condition(struct edit *e, const struct site *site)
{
	int unit = random_unit(e);
	struct ir_node *leaf = unit == NO_UNIT ? NULL :
						 random_leaf(e, site, unit),
		       *bound;
	bool which = rng_chance(e->rng, 0.5);

	if (!leaf)
		return NULL;
	if (is_flag(e, unit))
		return which ? leaf : ir_new(e->policy, IR_NOT, leaf, NULL);
	if (rng_chance(e->rng, 0.5))
		bound = random_constant(e, unit);
	else
		bound = random_scale(e, random_leaf(e, site, unit), 0.4, 2.5);
	return ir_new(e->policy, which ? IR_LT : IR_GT, leaf, bound);
}

void insert_before(struct policy *policy, struct ir_node *node,
		   struct ir_node *new)
{
	struct ir_node *moved = ir_new(policy, IR_NOTHING, NULL, NULL);

	ir_replace(moved, node);
	moved->next = node->next;
	ir_replace(node, new);
	node->next = moved;
}
