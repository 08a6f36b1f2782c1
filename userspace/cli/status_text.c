// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/units.h"
#include "cli/status_output.h"
#include "cli/table.h"
#include "report/legible.h"

static void figure_cell(struct table *table, double value, const char *unit)
{
	if (isnan(value))
		table_cell(table, "-");
	else
		table_cell(table, "%.2f%s", value, unit);
}

static void flow_cells(struct table *table, const struct socket_group *group)
{
	table_cell(table, "%llu", group->flows);
	figure_cell(table, socket_group_rtt_us(group) / USEC_PER_MSEC, "");
	figure_cell(table, 100 * socket_group_retransmit_rate(group), "%");
}

static double percent_of_decisions(const struct health *health, u64 count)
{
	u64 all = health_decisions(health);

	return all ? 100 * (double)count / (double)all : NAN;
}

static void policy_row(struct table *table, const struct policy_status *policy)
{
	const struct health *health = &policy->health;
	const char *hash = health->state.source_hash;

	table_cell(table, "%s", policy->name);
	table_cell(table, "%s", cc_routes[policy->route]);
	table_cell(table, "%s", *hash ? hash : "-");
	table_cell(table, "%s", policy->is_default ? "yes" : "no");
	table_cell(table, "%s", watchdog_state_names[policy->watchdog]);
	flow_cells(table, &policy->flows);
	figure_cell(table,
		    percent_of_decisions(health, health_overrides(health)),
		    "%");
	table_end_row(table);
}

static void print_table(const struct status *status)
{
	static const char *const headings[] = {
		"name",	 "via",	   "source",	    "default",	  "watchdog",
		"flows", "RTT ms", "retransmitted", "overridden",
	};
	struct table table = { .text_columns = 5 };

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		table_cell(&table, "%s", headings[i]);
	table_end_row(&table);
	for (size_t i = 0; i < status->nr_policies; i++)
		policy_row(&table, &status->policies[i]);
	for (size_t i = 0; i < status->others.count; i++) {
		table_cell(&table, "%s", status->others.at[i].name);
		table_cell(&table, "(other)");
		for (size_t column = 2; column < table.text_columns; column++)
			table_cell(&table, "%s", "");
		flow_cells(&table, &status->others.at[i]);
		table_end_row(&table);
	}
	table_print(&table);
}

static void note_trip(struct buffer *notes, const struct policy_status *policy)
{
	char *reason = trip_reason(&policy->health.state);
	struct tm when;
	char date[64];

	strftime(date, sizeof(date), "%F %T %Z",
		 localtime_r(&policy->tripped_at, &when));
	buffer_printf(
		notes,
		"  The watchdog tripped at %s: %s.\n"
		"  Every flow runs Reno, until the name is loaded again.\n",
		date, reason);
	free(reason);
}

static void note_watchdog(struct buffer *notes,
			  const struct policy_status *policy)
{
	const struct health *health = &policy->health;
	u64 harmed = health_harmed_flows(health);

	if (policy->watchdog == WATCHDOG_ABSENT)
		buffer_printf(
			notes,
			"  %s from a release without a watchdog or counters.\n",
			health->state.version ? "The loaded whet.ko is" :
						"Its object is");
	if (policy->watchdog == WATCHDOG_TRIPPED)
		note_trip(notes, policy);
	if (harmed)
		buffer_printf(
			notes,
			"  The watchdog %s %llu flow%s to Reno: %llu for heavy loss, %llu for a stall.\n",
			policy->watchdog == WATCHDOG_OFF ? "would have sent" :
							   "has sent",
			harmed, plural_ending(harmed), health->faults[CC_LOSSY],
			health->faults[CC_STALLED]);
}

static void note_overrides(struct buffer *notes, const struct health *health)
{
	const char *gap = ":";

	if (!health_overrides(health))
		return;
	buffer_printf(notes, "  The scaffold overrode %llu of %llu decisions",
		      health_overrides(health), health_decisions(health));
	for (int by = CC_BY_POLICY + 1; by < CC_NR_DECIDERS; by++) {
		if (!health->decisions[by])
			continue;
		buffer_printf(notes, "%s %s %llu", gap, decider_names[by],
			      health->decisions[by]);
		gap = ",";
	}
	buffer_puts(notes, ".\n");
}

static void note_rollout(struct buffer *notes,
			 const struct policy_status *policy)
{
	const struct rollout *rollout = &policy->rollout;

	if (policy->replaced_versions)
		buffer_printf(
			notes,
			"  Still on replaced code: %u socket%s, of %u version%s.\n",
			policy->replaced_sockets,
			plural_ending(policy->replaced_sockets),
			policy->replaced_versions,
			plural_ending(policy->replaced_versions));
	for (size_t i = 0; i < rollout->nr_cgroups; i++)
		buffer_printf(notes,
			      "  It gets %s of the new connections of %s.\n",
			      quantity_format(QUANTITY_FRACTION,
					      rollout->cgroups[i].share)
				      .text,
			      rollout->cgroups[i].path);
	if (rollout->confirm_left_us)
		buffer_printf(
			notes,
			"  This load is undone in %llds, unless you run: whet confirm %s\n",
			howmany(rollout->confirm_left_us, USEC_PER_SEC),
			policy->name);
}

static void print_notes(const struct policy_status *policy)
{
	struct buffer notes = { 0 };
	char *text;

	note_watchdog(&notes, policy);
	note_overrides(&notes, &policy->health);
	note_rollout(&notes, policy);
	text = legible(buffer_text(&notes));
	if (*text)
		printf("\n%s:\n%s", policy->name, text);
	free(text);
	buffer_free(&notes);
}

void status_print(const struct status *status)
{
	if (!status->nr_policies) {
		puts("No policy is loaded.");
		return;
	}
	print_table(status);
	for (size_t i = 0; i < status->nr_policies; i++)
		print_notes(&status->policies[i]);
}
