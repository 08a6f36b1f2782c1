// SPDX-License-Identifier: MIT
#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/bpf.h>
#include <linux/inet_diag.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>
#include <linux/tcp.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/namespaces.h"
#include "loader/sockets.h"

/* The most that the kernel puts into one reply. */
#define REPLY_BYTES 32768
/* Those in which data may be under way. */
#define FLOW_STATES                                          \
	(1 << BPF_TCP_ESTABLISHED | 1 << BPF_TCP_FIN_WAIT1 | \
	 1 << BPF_TCP_CLOSE_WAIT | 1 << BPF_TCP_LAST_ACK |   \
	 1 << BPF_TCP_CLOSING)

struct survey {
	struct socket_groups *groups;
	int failure; /* the first errno */
};

void socket_group_add(struct socket_group *sum, const struct socket_group *part)
{
	sum->flows += part->flows;
	sum->rtt_sum_us += part->rtt_sum_us;
	sum->sent += part->sent;
	sum->retransmitted += part->retransmitted;
}

static double mean(u64 sum, u64 count)
{
	return count ? (double)sum / (double)count : NAN;
}

double socket_group_rtt_us(const struct socket_group *group)
{
	return mean(group->rtt_sum_us, group->flows);
}

double socket_group_retransmit_rate(const struct socket_group *group)
{
	return mean(group->retransmitted, group->sent);
}

static void add_flow(struct socket_groups *groups,
		     const struct socket_group *flow)
{
	for (size_t i = 0; i < groups->count; i++) {
		if (!strcmp(groups->at[i].name, flow->name)) {
			socket_group_add(&groups->at[i], flow);
			return;
		}
	}
	*ARRAY_PUSH(groups->at, groups->count) = *flow;
}

static void read_socket(struct socket_groups *groups, struct nlmsghdr *message)
{
	size_t start = NLMSG_SPACE(sizeof(struct inet_diag_msg));
	struct rtattr *attribute = (struct rtattr *)((char *)message + start);
	ssize_t left = (ssize_t)message->nlmsg_len - (ssize_t)start;
	struct socket_group flow = { .flows = 1 };
	struct tcp_info info = { 0 };

	for (; RTA_OK(attribute, left); attribute = RTA_NEXT(attribute, left)) {
		size_t size = RTA_PAYLOAD(attribute);

		if (attribute->rta_type == INET_DIAG_INFO)
			memcpy(&info, RTA_DATA(attribute),
			       MIN(size, sizeof(info)));
		else if (attribute->rta_type == INET_DIAG_CONG)
			memcpy(flow.name, RTA_DATA(attribute),
			       MIN(size, CC_NAME_SIZE - 1));
	}
	flow.rtt_sum_us = info.tcpi_rtt;
	flow.sent = info.tcpi_data_segs_out;
	flow.retransmitted = info.tcpi_total_retrans;
	if (flow.name[0])
		add_flow(groups, &flow);
}

/* One reply at a time, so the number of sockets costs no memory. */
static int read_dump(int fd, struct socket_groups *groups)
{
	struct nlmsghdr reply[REPLY_BYTES / sizeof(struct nlmsghdr)], *message;
	ssize_t left;

	while ((left = recv(fd, reply, sizeof(reply), 0)) > 0) {
		for (message = reply; NLMSG_OK(message, left);
		     message = NLMSG_NEXT(message, left)) {
			/* Either begins with 0 or -errno. */
			if (message->nlmsg_type == NLMSG_DONE ||
			    message->nlmsg_type == NLMSG_ERROR)
				return *(int *)NLMSG_DATA(message);
			read_socket(groups, message);
		}
	}
	return left ? -errno : -EIO;
}

static int dump(int fd, u8 family, struct socket_groups *groups)
{
	const struct {
		struct nlmsghdr header;
		struct inet_diag_req_v2 wanted;
	} request = {
		.header = {
			.nlmsg_len = sizeof(request),
			.nlmsg_type = SOCK_DIAG_BY_FAMILY,
			.nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP,
		},
		.wanted = {
			.sdiag_family = family,
			.sdiag_protocol = IPPROTO_TCP,
			.idiag_ext = 1 << (INET_DIAG_INFO - 1) | 1 << (INET_DIAG_CONG - 1),
			.idiag_states = FLOW_STATES,
		},
	};

	if (send(fd, &request, sizeof(request), 0) < 0)
		return -errno;
	return read_dump(fd, groups);
}

static int survey_namespace(void *context)
{
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
	struct survey *survey = context;
	int err = fd < 0 ? -errno : dump(fd, AF_INET, survey->groups);

	if (!err)
		err = dump(fd, AF_INET6, survey->groups);
	if (!survey->failure)
		survey->failure = -err;
	if (fd >= 0)
		close(fd);
	return 0;
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct socket_group *)a)->name,
		      ((const struct socket_group *)b)->name);
}

int sockets_survey(struct socket_groups *groups)
{
	struct survey survey = { groups, 0 };
	int err;

	*groups = (struct socket_groups){ 0 };
	err = for_each_namespace(survey_namespace, &survey);
	if (survey.failure)
		log_warning(
			"cannot list TCP sockets, so flows are missing: %s; the kernel needs CONFIG_INET_DIAG, and its module tcp_diag",
			strerror(survey.failure));
	if (groups->count)
		qsort(groups->at, groups->count, sizeof(*groups->at), by_name);
	return err;
}
