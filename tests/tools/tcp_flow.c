// SPDX-License-Identifier: MIT
/*
 * usage: tcp_flow connecting|accepted|brief [ALGORITHM]
 *
 * One TCP connection over the loopback device, of which the named end sends,
 * until SIGTERM. It fails unless every byte then arrives as it was sent. Every
 * 20 ms it prints the sender's state, as
 *
 *	WINDOW-PACKETS PACING-RATE BYTES-RECEIVED MILLISECONDS ALGORITHM
 *
 * "brief" makes many short connections instead, and prints nothing.
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/random.h"

#define REPORT_MS 20
#define BRIEF_FLOWS 600
#define BRIEF_BYTES 100
/* A prime, so that no misplaced segment can look right. */
#define PERIOD 65521

struct flow {
	int sender, receiver;
	u64 sent, received;
};

static unsigned char pattern[PERIOD];
static volatile sig_atomic_t stopping;

static void stop(int number)
{
	stopping = 1;
}

static int must(int result, const char *action)
{
	if (result < 0)
		err(1, "%s", action);
	return result;
}

static void choose(int fd, const char *algorithm)
{
	must(setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, algorithm,
			strlen(algorithm)),
	     algorithm);
}

static int open_socket(const char *algorithm)
{
	int fd = must(socket(AF_INET, SOCK_STREAM, 0), "socket");
	/* If it is killed, no orphan keeps the congestion control. */
	struct linger reset = { .l_onoff = 1 };

	must(setsockopt(fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset)),
	     "SO_LINGER");
	if (algorithm)
		choose(fd, algorithm);
	return fd;
}

static struct flow open_flow(bool accepted_sends, const char *algorithm)
{
	struct sockaddr_in address = {
		.sin_family = AF_INET,
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK),
	};
	int listener = open_socket(accepted_sends ? algorithm : "reno");
	int client = open_socket(accepted_sends ? "reno" : algorithm), server;
	socklen_t size = sizeof(address);

	must(bind(listener, (struct sockaddr *)&address, size), "bind");
	must(getsockname(listener, (struct sockaddr *)&address, &size), "name");
	must(listen(listener, 1), "listen");
	must(connect(client, (struct sockaddr *)&address, size), "connect");
	server = must(accept(listener, NULL, NULL), "accept");
	close(listener);
	return (struct flow){
		.sender = accepted_sends ? server : client,
		.receiver = accepted_sends ? client : server,
	};
}

static void send_some(struct flow *flow)
{
	size_t at = flow->sent % PERIOD;

	flow->sent += must((int)send(flow->sender, pattern + at, PERIOD - at,
				     MSG_DONTWAIT | MSG_NOSIGNAL),
			   "send");
}

static void receive_some(struct flow *flow)
{
	static unsigned char data[PERIOD];
	size_t at = flow->received % PERIOD;
	int size = must((int)recv(flow->receiver, data, PERIOD - at, 0),
			"recv");

	if (!size || memcmp(data, pattern + at, size) != 0)
		errx(1, "the stream is wrong after byte %llu", flow->received);
	flow->received += size;
}

static void report(const struct flow *flow, s64 now_ms)
{
	struct tcp_info info;
	char name[17] = "";
	socklen_t info_size = sizeof(info), name_size = sizeof(name) - 1;

	must(getsockopt(flow->sender, IPPROTO_TCP, TCP_INFO, &info, &info_size),
	     "TCP_INFO");
	must(getsockopt(flow->sender, IPPROTO_TCP, TCP_CONGESTION, name,
			&name_size),
	     "TCP_CONGESTION");
	printf("%u %llu %llu %lld %s\n", info.tcpi_snd_cwnd,
	       info.tcpi_pacing_rate, flow->received, now_ms, name);
	fflush(stdout);
}

/* Of either end, and with each way in which a socket leaves its algorithm. */
static void run_brief_flows(const char *algorithm)
{
	const struct sockaddr nowhere = { .sa_family = AF_UNSPEC };

	for (int i = 0; i < BRIEF_FLOWS; i++) {
		struct flow flow = open_flow(i % 2, algorithm);

		must((int)write(flow.sender, pattern, BRIEF_BYTES), "write");
		receive_some(&flow);
		if (i % 3 == 1)
			choose(flow.sender, "reno");
		if (i % 3 == 2)
			must(connect(flow.sender, &nowhere, sizeof(nowhere)),
			     "disconnect");
		close(flow.sender);
		close(flow.receiver);
	}
}

int main(int argc, char **argv)
{
	s64 reported_ms = 0;
	struct flow flow;

	if (argc < 2)
		errx(2,
		     "usage: tcp_flow connecting|accepted|brief [ALGORITHM]");
	for (size_t i = 0; i < PERIOD; i++)
		pattern[i] = hash_combine(1, i);
	if (!strcmp(argv[1], "brief")) {
		run_brief_flows(argv[2]);
		return 0;
	}
	signal(SIGTERM, stop);
	flow = open_flow(!strcmp(argv[1], "accepted"), argv[2]);
	while (!stopping || flow.received < flow.sent) {
		struct pollfd polls[] = {
			{ flow.sender, stopping ? 0 : POLLOUT, 0 },
			{ flow.receiver, POLLIN, 0 },
		};
		s64 now_ms = clock_us() / USEC_PER_MSEC;

		if (now_ms - reported_ms >= REPORT_MS) {
			report(&flow, now_ms);
			reported_ms = now_ms;
		}
		poll(polls, ARRAY_SIZE(polls), REPORT_MS);
		if (polls[0].revents)
			send_some(&flow);
		if (polls[1].revents)
			receive_some(&flow);
	}
	return !flow.received;
}
