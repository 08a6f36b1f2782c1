/* SPDX-License-Identifier: MIT */
/* The machine's open TCP connections, added up by congestion control. */
#ifndef WHET_LOADER_SOCKETS_H
#define WHET_LOADER_SOCKETS_H

#include "base/types.h"
#include "bpf/cc_control.h"

struct socket_group {
	char name[CC_NAME_SIZE];
	u64 flows;
	u64 rtt_sum_us; /* of their smoothed RTTs */
	/* Segments with data, since each flow began. */
	u64 sent, retransmitted;
};

struct socket_groups {
	struct socket_group *at; /* by name; to be freed */
	size_t count;
};

/* In every namespace that for_each_namespace() reaches. Warns of a gap. */
int sockets_survey(struct socket_groups *groups);
void socket_group_add(struct socket_group *sum,
		      const struct socket_group *part);

/* These are NaN where there is nothing to take a mean of. */
double socket_group_rtt_us(const struct socket_group *group);
double socket_group_retransmit_rate(const struct socket_group *group);

#endif
