// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "generate/llm/dispatch.h"
#include "generate/llm/keys.h"
#include "generate/llm/libcurl.h"
#include "generate/llm/probe.h"
#include "generate/llm/wire.h"

#define CHILD_FD (STDERR_FILENO + 1)
#define DAY_US (24 * 3600 * USEC_PER_SEC)
/* For the child to finish a write to the inbox. */
#define STOP_GRACE_US (2 * USEC_PER_SEC)

struct courier {
	pid_t pid;
	struct channel channel;
	unsigned int *jobs;
};

static int prepare_child(struct model *models, size_t count)
{
	int err = 0;

	keys_load();
	for (size_t i = 0; !err && i < count; i++)
		err = key_check(&models[i]);
	err = err ?: libcurl_load();
	for (size_t i = 0; !err && i < count; i++)
		err = probe_server(&models[i]);
	return err;
}

/* Its first message is an error code, and then the error or else the models. */
static __attribute__((noreturn)) void run_child(
	int fd, struct model *models, size_t count,
	const struct courier_settings *settings)
{
	struct channel channel = { .fd = dup2(fd, CHILD_FD) };
	struct buffer greeting = { 0 };
	int err;

	closefrom(CHILD_FD + 1);
	/* A core file would hold the keys. */
	prctl(PR_SET_DUMPABLE, 0);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	mute_errors(true);
	err = prepare_child(models, count);
	mute_errors(false);

	buffer_append(&greeting, &err, sizeof(err));
	if (err)
		buffer_puts(&greeting, last_error());
	else
		buffer_append(&greeting, models, count * sizeof(*models));
	channel_post(&channel, &greeting);
	if (!err)
		dispatch_run(&channel, models, count, settings);
	_exit(EXIT_SUCCESS);
}

static int fail_gone(void)
{
	return fail_machine(
		"the process that talks to the models has died; go on with --resume");
}

/* False if the time passed, or a signal came. */
static bool await(const struct courier *courier, short events, s64 wait_us)
{
	struct pollfd child = { .fd = courier->channel.fd, .events = events };

	return poll(&child, 1, (int)howmany(wait_us, USEC_PER_MSEC)) > 0;
}

static bool await_message(struct courier *courier, s64 wait_us,
			  struct buffer *message)
{
	s64 deadline_us = clock_us() + CLAMP(wait_us, 0, DAY_US);

	while (!channel_take(&courier->channel, message)) {
		s64 left_us = deadline_us - clock_us();

		if (courier->channel.is_closed || left_us <= 0 ||
		    !await(courier, POLLIN, left_us))
			return false;
	}
	return true;
}

static int read_greeting(struct courier *courier, struct model *models,
			 size_t count)
{
	struct buffer greeting = { 0 };
	int err;

	while (!await_message(courier, DAY_US, &greeting)) {
		if (courier->channel.is_closed)
			return fail_gone();
		if (interrupted()) {
			kill(courier->pid, SIGKILL);
			return fail_machine(
				"interrupted before the model's server was ready");
		}
	}
	memcpy(&err, greeting.data, sizeof(err));
	/* The child is a copy of this process, so its pointers hold here. */
	if (err)
		log_error("%s", greeting.data + sizeof(err));
	else
		memcpy(models, greeting.data + sizeof(err),
		       count * sizeof(*models));
	buffer_free(&greeting);
	return err;
}

static int fork_child(struct courier *courier, struct model *models,
		      size_t count, const struct courier_settings *settings)
{
	int ends[2], err = 0;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return fail_machine("cannot make a socket: %s",
				    strerror(errno));
	interrupt_share();
	courier->pid = fork_tied();
	if (!courier->pid) {
		close(ends[0]);
		run_child(ends[1], models, count, settings);
	}
	if (courier->pid < 0) {
		err = fail_machine("cannot start a process: %s",
				   strerror(errno));
		close(ends[0]);
	}
	close(ends[1]);
	courier->channel.fd = ends[0];
	return err;
}

int courier_start(struct model *models, size_t count,
		  const struct courier_settings *settings,
		  struct courier **courier)
{
	struct courier *started = xcalloc(1, sizeof(*started));
	int err = wire_check_extra(settings->extra);

	*courier = NULL;
	err = err ?: fork_child(started, models, count, settings);
	keys_forget();
	if (err) {
		free(started);
		return err;
	}
	err = read_greeting(started, models, count);
	if (err) {
		courier_stop(started);
		return err;
	}
	started->jobs = xcalloc(count, sizeof(*started->jobs));
	for (size_t i = 0; i < count; i++)
		started->jobs[i] = dispatch_jobs(&models[i], settings);
	*courier = started;
	return 0;
}

void courier_stop(struct courier *courier)
{
	s64 deadline_us = clock_us() + STOP_GRACE_US;
	struct buffer message = { 0 };

	if (!courier)
		return;
	/* Unlike close(), this works though workers hold the socket too. */
	shutdown(courier->channel.fd, SHUT_WR);
	while (!courier->channel.is_closed && clock_us() < deadline_us)
		if (await_message(courier, deadline_us - clock_us(), &message))
			buffer_free(&message);
	kill(courier->pid, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(courier->pid, NULL, 0));
	channel_close(&courier->channel);
	free(courier->jobs);
	free(courier);
}

unsigned int courier_jobs(const struct courier *courier, size_t model)
{
	return courier->jobs[model];
}

static void append_text(struct buffer *message, const char *text)
{
	buffer_puts(message, text ?: "");
	buffer_append(message, "", 1);
}

int courier_send(struct courier *courier, const struct letter *letter)
{
	struct envelope envelope = {
		.id = letter->id,
		.model = letter->model,
		.has_grammar = !!letter->grammar,
	};
	struct buffer message = { 0 };

	buffer_append(&message, &envelope, sizeof(envelope));
	append_text(&message, letter->instructions);
	append_text(&message, letter->prompt);
	append_text(&message, letter->grammar);
	channel_post(&courier->channel, &message);
	/* The child always reads, however many answers it has to keep. */
	while (!channel_flush(&courier->channel)) {
		if (courier->channel.is_closed)
			return fail_gone();
		await(courier, POLLOUT, DAY_US);
	}
	return 0;
}

int courier_receive(struct courier *courier, s64 wait_us, struct answer *answer)
{
	struct buffer message = { 0 };
	bool is_whole;

	if (!await_message(courier, wait_us, &message))
		return courier->channel.is_closed ? fail_gone() : 0;
	is_whole = answer_unpack(&message, answer);
	buffer_free(&message);
	return is_whole ? 1 : fail_gone();
}
