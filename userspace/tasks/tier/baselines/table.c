// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "tasks/tier/baselines/baseline.h"

const struct tier_baseline oracle_baseline = {
	.name = "oracle",
	.choose = choose_by_scores,
};

const struct tier_baseline *const tier_baselines[] = {
	&first_touch_baseline,
	&tpp_baseline,
	&hemem_baseline,
	&memtis_baseline,
	&arms_baseline,
	&sum_baseline,
	NULL,
};

const struct tier_baseline *tier_baseline_find(const char *spec)
{
	for (size_t i = 0; tier_baselines[i]; i++)
		if (spec_names(spec, tier_baselines[i]->name))
			return tier_baselines[i];
	return spec_names(spec, oracle_baseline.name) ? &oracle_baseline : NULL;
}

int tier_baseline_check(const char *name)
{
	const struct tier_baseline *baseline = tier_baseline_find(name);
	struct buffer names = { 0 };
	double values[MAX_KNOBS];

	if (baseline == &oracle_baseline)
		return fail_input(
			"%s: the oracle needs the future, so it runs only on a recording, and has no constants",
			name);
	if (baseline)
		return knobs_read(name, baseline->knobs, values);
	for (size_t i = 0; tier_baselines[i]; i++)
		buffer_list_item(&names, tier_baselines[i]->name);
	log_error("%s is neither a policy file, a seed, nor one of: %s", name,
		  buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}
