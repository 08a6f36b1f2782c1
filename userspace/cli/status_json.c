// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/json.h"
#include "cli/status_output.h"
#include "report/legible.h"

static void add_count(cJSON *json, const char *name, u64 count)
{
	cJSON_AddNumberToObject(json, name, (double)count);
}

/* cJSON writes NaN as null. */
static void add_flows(cJSON *json, const struct socket_group *group)
{
	add_count(json, "flows", group->flows);
	cJSON_AddNumberToObject(json, "rtt_ms",
				socket_group_rtt_us(group) / USEC_PER_MSEC);
	add_count(json, "segments_sent", group->sent);
	add_count(json, "retransmissions", group->retransmitted);
	cJSON_AddNumberToObject(json, "retransmit_rate",
				socket_group_retransmit_rate(group));
}

static void add_rollout(cJSON *json, const struct rollout *rollout)
{
	cJSON *cgroups = cJSON_AddArrayToObject(json, "cgroups");

	for (size_t i = 0; i < rollout->nr_cgroups; i++) {
		cJSON *item = json_push_object(cgroups);

		cJSON_AddStringToObject(item, "path", rollout->cgroups[i].path);
		cJSON_AddNumberToObject(item, "share",
					rollout->cgroups[i].share);
	}
	if (rollout->confirm_left_us)
		cJSON_AddNumberToObject(json, "confirm_within_s",
					(double)rollout->confirm_left_us /
						USEC_PER_SEC);
}

static void add_overrides(cJSON *json, const struct health *health)
{
	cJSON *causes;

	add_count(json, "decisions", health_decisions(health));
	add_count(json, "overrides", health_overrides(health));
	causes = cJSON_AddObjectToObject(json, "overrides_by");
	for (int by = CC_BY_POLICY + 1; by < CC_NR_DECIDERS; by++)
		add_count(causes, decider_names[by], health->decisions[by]);
}

static void add_trip(cJSON *json, const struct policy_status *policy)
{
	const struct cc_health *state = &policy->health.state;
	char *reason = trip_reason(state);

	cJSON_AddStringToObject(json, "fault",
				fault_names[state->evidence.fault]);
	cJSON_AddStringToObject(json, "reason", reason);
	add_count(json, "tripped_at", policy->tripped_at);
	free(reason);
}

static void add_watchdog(cJSON *json, const struct policy_status *policy)
{
	const struct health *health = &policy->health;
	cJSON *harmed;

	cJSON_AddStringToObject(json, "state",
				watchdog_state_names[policy->watchdog]);
	if (policy->watchdog == WATCHDOG_ABSENT)
		return;
	cJSON_AddNumberToObject(json, "share", health_share(health));
	harmed = cJSON_AddObjectToObject(json, "harmed_flows");
	for (int fault = CC_NO_FAULT + 1; fault < CC_NR_FAULTS; fault++)
		add_count(harmed, fault_names[fault], health->faults[fault]);
	if (policy->watchdog == WATCHDOG_TRIPPED)
		add_trip(json, policy);
}

static void add_policy(cJSON *json, const struct policy_status *policy)
{
	const char *hash = policy->health.state.source_hash;

	cJSON_AddStringToObject(json, "name", policy->name);
	cJSON_AddStringToObject(json, "via", cc_routes[policy->route]);
	cJSON_AddBoolToObject(json, "default", policy->is_default);
	cJSON_AddItemToObject(json, "source_hash",
			      *hash ? cJSON_CreateString(hash) :
				      cJSON_CreateNull());
	add_count(json, "replaced_versions", policy->replaced_versions);
	add_count(json, "replaced_sockets", policy->replaced_sockets);
	add_rollout(json, &policy->rollout);
	add_flows(json, &policy->flows);
	if (policy->watchdog != WATCHDOG_ABSENT)
		add_overrides(json, &policy->health);
	add_watchdog(cJSON_AddObjectToObject(json, "watchdog"), policy);
}

static void add_others(cJSON *json, const struct socket_groups *others)
{
	struct socket_group all = { 0 };
	cJSON *algorithms;

	for (size_t i = 0; i < others->count; i++)
		socket_group_add(&all, &others->at[i]);
	add_flows(json, &all);
	algorithms = cJSON_AddArrayToObject(json, "algorithms");
	for (size_t i = 0; i < others->count; i++) {
		cJSON *item = json_push_object(algorithms);

		cJSON_AddStringToObject(item, "name", others->at[i].name);
		add_flows(item, &others->at[i]);
	}
}

void status_to_json(const struct status *status, cJSON *json)
{
	cJSON *policies = cJSON_AddArrayToObject(json, "policies");

	for (size_t i = 0; i < status->nr_policies; i++)
		add_policy(json_push_object(policies), &status->policies[i]);
	add_others(cJSON_AddObjectToObject(json, "others"), &status->others);
	legible_json(json);
}
