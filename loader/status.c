// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "loader/cwnd_hook.h"
#include "loader/defaults.h"
#include "loader/ops_map.h"
#include "loader/status.h"
#include "loader/trial.h"
#include "loader/version.h"

static struct policy_status *find_policy(const struct status *status,
					 const char *name)
{
	for (size_t i = 0; i < status->nr_policies; i++)
		if (!strcmp(status->policies[i].name, name))
			return &status->policies[i];
	return NULL;
}

static time_t wall_time(s64 monotonic_us)
{
	struct timespec now;
	s64 now_us;

	clock_gettime(CLOCK_REALTIME, &now);
	now_us = now.tv_sec * USEC_PER_SEC + now.tv_nsec / 1000;
	return (now_us - (clock_us() - monotonic_us)) / USEC_PER_SEC;
}

static enum watchdog_state read_watchdog(const struct version *version,
					 struct health *health)
{
	if (!health_read(version->btf_id, health) ||
	    (version_is_hooked(version) && !cwnd_hook_has_watchdog()))
		return WATCHDOG_ABSENT;
	if (health->state.tripped_at_us)
		return WATCHDOG_TRIPPED;
	return health->state.share ? WATCHDOG_ARMED : WATCHDOG_OFF;
}

static void count_replaced(struct policy_status *policy,
			   const struct versions *all)
{
	for_each_version_of(version, all, policy->name) {
		if (version->control.retired || version->ops_fd < 0 ||
		    version_is_registered(version))
			continue;
		policy->replaced_versions++;
		policy->replaced_sockets += ops_map_users(version->ops_fd);
	}
}

static void describe(const struct version *version, const struct versions *all,
		     struct policy_status *policy)
{
	char current[CC_NAME_SIZE];

	memcpy(policy->name, version->control.name, CC_NAME_SIZE);
	policy->route = version_is_hooked(version) ? ROUTE_MODULE :
						     ROUTE_STRUCT_OPS;
	policy->is_default = !default_read(current) &&
			     !strcmp(policy->name, current);
	policy->watchdog = read_watchdog(version, &policy->health);
	if (policy->watchdog == WATCHDOG_TRIPPED)
		policy->tripped_at =
			wall_time(policy->health.state.tripped_at_us);
	count_replaced(policy, all);
	rollout_describe(policy->name, &policy->rollout);
}

static void warn_of_bare_names(const struct status *status)
{
	struct hook_names names = cwnd_hook_names();
	char *rest = names.text, *name;

	while ((name = strsep(&rest, " ")) && *name)
		if (!find_policy(status, name))
			log_warning(
				"nothing is attached to the module's %s, which runs Reno; load a policy under that name, or unload it",
				name);
}

static int list_policies(struct status *status)
{
	int lock = rollout_lock();
	struct versions all;
	int err = versions_find(&all);

	for (size_t i = 0; !err && i < all.count; i++)
		if (version_is_registered(&all.at[i]) &&
		    strcmp(all.at[i].control.name, TRIAL_NAME) != 0)
			describe(&all.at[i], &all,
				 ARRAY_PUSH(status->policies,
					    status->nr_policies));
	if (!err)
		warn_of_bare_names(status);
	versions_close(&all);
	rollout_unlock(lock);
	return err;
}

static void hand_out_flows(struct status *status)
{
	struct socket_groups *groups = &status->others;
	size_t kept = 0;

	for (size_t i = 0; i < groups->count; i++) {
		struct policy_status *policy = find_policy(status,
							   groups->at[i].name);

		if (policy)
			policy->flows = groups->at[i];
		else
			groups->at[kept++] = groups->at[i];
	}
	groups->count = kept;
}

int status_read(struct status *status)
{
	int err;

	*status = (struct status){ 0 };
	err = list_policies(status);
	/* This may take a while, so no load has to wait for it. */
	if (!err)
		err = sockets_survey(&status->others);
	hand_out_flows(status);
	return err;
}

void status_free(struct status *status)
{
	for (size_t i = 0; i < status->nr_policies; i++)
		rollout_free(&status->policies[i].rollout);
	free(status->policies);
	free(status->others.at);
}
