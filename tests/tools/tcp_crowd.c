// SPDX-License-Identifier: MIT
/*
 * usage: tcp_crowd sample|hold COUNT [ALGORITHM]
 *
 * COUNT connections over the loopback device, IPv4 and IPv6 in turn, with data
 * both ways. It fails if one breaks, or if a byte is not as it was sent.
 *
 * "sample" makes one after another, and prints for each end of each
 *
 *	connecting|accepted 4|6 ALGORITHM WINDOW-PACKETS
 *
 * "hold" keeps them all going slowly, and renews one at a time, until SIGTERM.
 * It prints "ready", and at the end CONNECTIONS BYTES.
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/random.h"

/* More than a small window, so every message waits for acknowledgements. */
#define MESSAGE_WORDS 2048
#define PAUSE_US 100000
#define PATIENCE_S 60

struct connection {
	int ends[2]; /* connecting, accepted */
	bool is_ipv6;
};

static int listeners[2];
static u64 connections, bytes;
static volatile sig_atomic_t stopping;

static void stop(int number)
{
	stopping = 1;
}

static void check(bool ok, const char *action)
{
	if (!ok)
		err(1, "%s", action);
}

static int make_socket(bool is_ipv6, const char *algorithm)
{
	int fd = socket(is_ipv6 ? AF_INET6 : AF_INET, SOCK_STREAM, 0), on = 1;
	const struct timeval patience = { .tv_sec = PATIENCE_S };
	/* No orphan is to keep a congestion control. */
	const struct linger reset = { .l_onoff = 1 };

	check(fd >= 0 &&
		      !setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience,
				  sizeof(patience)) &&
		      !setsockopt(fd, SOL_SOCKET, SO_LINGER, &reset,
				  sizeof(reset)) &&
		      !setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on,
				  sizeof(on)),
	      "socket");
	if (algorithm)
		check(!setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, algorithm,
				  strlen(algorithm)),
		      algorithm);
	return fd;
}

static void start_listening(void)
{
	const struct sockaddr_in ipv4 = {
		.sin_family = AF_INET,
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK),
	};
	const struct sockaddr_in6 ipv6 = {
		.sin6_family = AF_INET6,
		.sin6_addr = IN6ADDR_LOOPBACK_INIT,
	};

	listeners[0] = make_socket(false, NULL);
	listeners[1] = make_socket(true, NULL);
	check(!bind(listeners[0], (const struct sockaddr *)&ipv4,
		    sizeof(ipv4)) &&
		      !bind(listeners[1], (const struct sockaddr *)&ipv6,
			    sizeof(ipv6)) &&
		      !listen(listeners[0], 1) && !listen(listeners[1], 1),
	      "listen");
}

static struct connection connect_next(const char *algorithm)
{
	struct connection made = { .is_ipv6 = connections++ % 2 };
	struct sockaddr_storage address;
	socklen_t size = sizeof(address);
	int listener = listeners[made.is_ipv6];

	made.ends[0] = make_socket(made.is_ipv6, algorithm);
	check(!getsockname(listener, (struct sockaddr *)&address, &size) &&
		      !connect(made.ends[0], (struct sockaddr *)&address, size),
	      "connect");
	made.ends[1] = TEMP_FAILURE_RETRY(accept(listener, NULL, NULL));
	check(made.ends[1] >= 0, "accept");
	return made;
}

static void hang_up(const struct connection *connection)
{
	close(connection->ends[0]);
	close(connection->ends[1]);
}

/* No two messages are alike. */
static void pass_message(int from, int to)
{
	u64 sent[MESSAGE_WORDS], received[MESSAGE_WORDS];

	for (size_t i = 0; i < MESSAGE_WORDS; i++)
		sent[i] = hash_combine(bytes, i);
	check(send(from, sent, sizeof(sent), MSG_NOSIGNAL) == sizeof(sent),
	      "send");
	for (ssize_t have = 0, size; have < (ssize_t)sizeof(sent);
	     have += size) {
		size = TEMP_FAILURE_RETRY(recv(to, (char *)received + have,
					       sizeof(sent) - have, 0));
		check(size > 0, "recv");
	}
	if (memcmp(sent, received, sizeof(sent)) != 0)
		errx(1, "a message is corrupt after %llu bytes", bytes);
	bytes += sizeof(sent);
}

static void exchange(const struct connection *connection)
{
	pass_message(connection->ends[0], connection->ends[1]);
	pass_message(connection->ends[1], connection->ends[0]);
}

static void describe(const struct connection *connection, int end)
{
	struct tcp_info info;
	char name[17] = "";
	socklen_t info_size = sizeof(info), name_size = sizeof(name) - 1;
	int fd = connection->ends[end];

	check(!getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &info_size) &&
		      !getsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, name,
				  &name_size),
	      "getsockopt");
	printf("%s %d %s %u\n", end ? "accepted" : "connecting",
	       connection->is_ipv6 ? 6 : 4, name, info.tcpi_snd_cwnd);
}

static void sample(size_t count, const char *algorithm)
{
	while (count--) {
		struct connection connection = connect_next(algorithm);

		/* The second acknowledges the first. */
		exchange(&connection);
		exchange(&connection);
		describe(&connection, 0);
		describe(&connection, 1);
		hang_up(&connection);
	}
}

static void hold(size_t count, const char *algorithm)
{
	struct connection *crowd = xcalloc(count, sizeof(*crowd));

	signal(SIGTERM, stop);
	for (size_t i = 0; i < count; i++)
		crowd[i] = connect_next(algorithm);
	puts("ready");
	fflush(stdout);
	for (size_t round = 0; !stopping; round++) {
		struct connection *oldest = &crowd[round % count];

		usleep(PAUSE_US);
		hang_up(oldest);
		*oldest = connect_next(algorithm);
		for (size_t i = 0; i < count; i++)
			exchange(&crowd[i]);
	}
	printf("%llu %llu\n", connections, bytes);
	free(crowd);
}

int main(int argc, char **argv)
{
	size_t count = argc < 3 ? 0 : strtoul(argv[2], NULL, 10);

	if (!count)
		errx(2, "usage: tcp_crowd sample|hold COUNT [ALGORITHM]");
	start_listening();
	if (!strcmp(argv[1], "hold"))
		hold(count, argv[3]);
	else
		sample(count, argv[3]);
	return 0;
}
