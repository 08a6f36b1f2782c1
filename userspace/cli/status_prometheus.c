// SPDX-License-Identifier: MIT
/* Prometheus's text format, which keeps the samples of a metric together. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/status_output.h"
#include "report/legible.h"

#define LABELS(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct family {
	const char *name, *type, *help;
	/* One of these. */
	double (*of_flows)(const struct socket_group *group);
	void (*of_policy)(const char *name, const struct policy_status *policy);
	bool needs_watchdog;
};

static void print_label_value(const char *value)
{
	char *text = legible(value);

	for (const char *c = text; *c; c++) {
		if (*c == '"' || *c == '\\' || *c == '\n')
			putchar('\\');
		putchar(*c == '\n' ? 'n' : *c);
	}
	free(text);
}

/* @labels has names and values in turn. */
static void sample(const char *name, const char *const *labels, double value)
{
	if (isnan(value))
		return;
	fputs(name, stdout);
	for (size_t i = 0; labels[i]; i += 2) {
		printf("%c%s=\"", i ? ',' : '{', labels[i]);
		print_label_value(labels[i + 1]);
		putchar('"');
	}
	printf("} %.15g\n", value);
}

static double flows(const struct socket_group *group)
{
	return (double)group->flows;
}

static double rtt(const struct socket_group *group)
{
	return socket_group_rtt_us(group) / USEC_PER_SEC;
}

static double sent(const struct socket_group *group)
{
	return (double)group->sent;
}

static double retransmitted(const struct socket_group *group)
{
	return (double)group->retransmitted;
}

static void info(const char *name, const struct policy_status *policy)
{
	sample(name,
	       LABELS("name", policy->name, "via", cc_routes[policy->route],
		      "source_hash", policy->health.state.source_hash),
	       1);
}

static void is_default(const char *name, const struct policy_status *policy)
{
	sample(name, LABELS("name", policy->name), policy->is_default);
}

static void replaced(const char *name, const struct policy_status *policy)
{
	sample(name, LABELS("name", policy->name), policy->replaced_sockets);
}

static void cgroups(const char *name, const struct policy_status *policy)
{
	const struct cgroup_share *each = policy->rollout.cgroups;

	for (size_t i = 0; i < policy->rollout.nr_cgroups; i++)
		sample(name,
		       LABELS("name", policy->name, "cgroup", each[i].path),
		       each[i].share);
}

static void confirmation(const char *name, const struct policy_status *policy)
{
	if (policy->rollout.confirm_left_us)
		sample(name, LABELS("name", policy->name),
		       (double)policy->rollout.confirm_left_us / USEC_PER_SEC);
}

static void decisions(const char *name, const struct policy_status *policy)
{
	sample(name, LABELS("name", policy->name),
	       (double)health_decisions(&policy->health));
}

static void overrides(const char *name, const struct policy_status *policy)
{
	for (int by = CC_BY_POLICY + 1; by < CC_NR_DECIDERS; by++)
		sample(name,
		       LABELS("name", policy->name, "by", decider_names[by]),
		       (double)policy->health.decisions[by]);
}

static void harmed(const char *name, const struct policy_status *policy)
{
	for (int fault = CC_NO_FAULT + 1; fault < CC_NR_FAULTS; fault++)
		sample(name,
		       LABELS("name", policy->name, "fault",
			      fault_names[fault]),
		       (double)policy->health.faults[fault]);
}

static void share(const char *name, const struct policy_status *policy)
{
	sample(name, LABELS("name", policy->name),
	       health_share(&policy->health));
}

static void tripped(const char *name, const struct policy_status *policy)
{
	sample(name, LABELS("name", policy->name),
	       policy->watchdog == WATCHDOG_TRIPPED);
}

static void trip_time(const char *name, const struct policy_status *policy)
{
	u32 fault = policy->health.state.evidence.fault;

	if (policy->watchdog == WATCHDOG_TRIPPED)
		sample(name,
		       LABELS("name", policy->name, "fault",
			      fault_names[fault]),
		       (double)policy->tripped_at);
}

static const struct family families[] = {
	{ "whet_policy_info", "gauge", "A loaded policy.", .of_policy = info },
	{ "whet_policy_default", "gauge",
	  "1 if it is this network namespace's default.",
	  .of_policy = is_default },
	{ "whet_policy_cgroup_share_ratio", "gauge",
	  "Its share of a cgroup's new connections.", .of_policy = cgroups },
	{ "whet_policy_confirm_within_seconds", "gauge",
	  "Time until an unconfirmed load is undone.",
	  .of_policy = confirmation },
	{ "whet_replaced_sockets", "gauge",
	  "Sockets that still run replaced code.", .of_policy = replaced },
	{ "whet_flows", "gauge", "Open TCP connections.", .of_flows = flows },
	{ "whet_rtt_seconds", "gauge", "Their mean smoothed round-trip time.",
	  .of_flows = rtt },
	{ "whet_sent_segments", "gauge",
	  "Segments with data that they have sent.", .of_flows = sent },
	{ "whet_retransmitted_segments", "gauge",
	  "Of those, the retransmissions.", .of_flows = retransmitted },
	{ "whet_decisions_total", "counter",
	  "Acknowledgements handled since the load.", .of_policy = decisions,
	  true },
	{ "whet_overrides_total", "counter",
	  "Of those, where the scaffold had the last word.",
	  .of_policy = overrides, true },
	{ "whet_watchdog_harmed_flows_total", "counter",
	  "Flows that the watchdog has found harmed.", .of_policy = harmed,
	  true },
	{ "whet_watchdog_share_ratio", "gauge",
	  "The share of harmed flows that trips it; 0 if it is off.",
	  .of_policy = share, true },
	{ "whet_watchdog_tripped", "gauge", "1 if it has tripped.",
	  .of_policy = tripped, true },
	{ "whet_watchdog_trip_timestamp_seconds", "gauge",
	  "When it tripped, and why.", .of_policy = trip_time, true },
};

static void print_family(const struct family *family,
			 const struct status *status)
{
	const char *name = family->name;

	printf("# HELP %s %s\n# TYPE %s %s\n", name, family->help, name,
	       family->type);
	for (size_t i = 0; i < status->nr_policies; i++) {
		const struct policy_status *policy = &status->policies[i];

		if (family->of_flows)
			sample(name,
			       LABELS("name", policy->name, "kind", "policy"),
			       family->of_flows(&policy->flows));
		else if (!family->needs_watchdog ||
			 policy->watchdog != WATCHDOG_ABSENT)
			family->of_policy(name, policy);
	}
	for (size_t i = 0; family->of_flows && i < status->others.count; i++) {
		const struct socket_group *group = &status->others.at[i];

		sample(name, LABELS("name", group->name, "kind", "other"),
		       family->of_flows(group));
	}
}

void status_print_prometheus(const struct status *status)
{
	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		print_family(&families[i], status);
}
