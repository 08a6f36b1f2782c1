// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/pool.h"
#include "base/process.h"
#include "base/sandbox.h"

#define NO_JOB ((size_t)-1)

/* In memory that the workers share. The results follow the statuses. */
struct board {
	atomic_size_t next_job;
	atomic_int error;
	char message[1024];
	size_t current_job[POOL_MAX_WORKERS];
	enum job_status status[];
};

struct crew {
	const struct pool *pool;
	struct board *board;
	char *results;
	pid_t pids[POOL_MAX_WORKERS];
	struct pollfd exits[POOL_MAX_WORKERS];
	unsigned int running;
};

static void post_error(struct board *board, int err)
{
	int none = 0;

	if (atomic_compare_exchange_strong(&board->error, &none, err))
		snprintf(board->message, sizeof(board->message), "%s",
			 last_error());
}

static bool may_start_job(const struct crew *crew)
{
	s64 deadline_us = crew->pool->deadline_us;

	return crew->board->next_job < crew->pool->nr_jobs &&
	       !crew->board->error &&
	       (crew->pool->is_vital || !interrupted()) &&
	       (!deadline_us || crew->board->next_job < crew->pool->nr_due ||
		clock_us() < deadline_us);
}

static void set_alarm(s64 after_us)
{
	struct itimerval timer = {
		.it_value = { after_us / USEC_PER_SEC,
			      after_us % USEC_PER_SEC },
	};

	setitimer(ITIMER_REAL, &timer, NULL);
}

static void work(const struct crew *crew, unsigned int worker)
{
	const struct pool *pool = crew->pool;
	struct board *board = crew->board;
	int err;

	/* The parent prints the first error, so that it is printed once. */
	mute_errors(true);
	err = pool->sandboxed ? sandbox_enter() : 0;
	while (!err && may_start_job(crew)) {
		size_t job = board->next_job++;

		if (job >= pool->nr_jobs)
			break;
		board->current_job[worker] = job;
		set_alarm(pool->job_limit_us);
		err = pool->run(pool->context, job,
				crew->results + job * pool->result_size);
		set_alarm(0);
		if (!err)
			board->status[job] = JOB_DONE;
		board->current_job[worker] = NO_JOB;
	}
	if (err)
		post_error(board, err);
}

static void start_worker(struct crew *crew, unsigned int worker)
{
	int pidfd = -1;
	pid_t pid;

	crew->board->current_job[worker] = NO_JOB;
	pid = fork_tied();
	if (!pid) {
		work(crew, worker);
		_exit(EXIT_SUCCESS);
	}
	if (pid > 0)
		pidfd = (int)syscall(SYS_pidfd_open, pid, 0);
	if (pidfd < 0) {
		bool was_muted = mute_errors(true);

		post_error(
			crew->board,
			fail_machine(
				"cannot start a worker: %s; try a lower --jobs",
				strerror(errno)));
		mute_errors(was_muted);
		if (pid > 0)
			waitpid(pid, NULL, 0);
		return;
	}
	crew->pids[worker] = pid;
	crew->exits[worker].fd = pidfd;
	crew->running++;
}

static void reap_worker(struct crew *crew, unsigned int worker)
{
	size_t job = crew->board->current_job[worker];
	int status = 0;

	TEMP_FAILURE_RETRY(waitpid(crew->pids[worker], &status, 0));
	close(crew->exits[worker].fd);
	crew->exits[worker].fd = -1;
	crew->running--;
	if (job >= crew->pool->nr_jobs)
		return;
	crew->board->status[job] = WIFSIGNALED(status) &&
						   WTERMSIG(status) == SIGALRM ?
					   JOB_TIMED_OUT :
					   JOB_CRASHED;
	if (may_start_job(crew))
		start_worker(crew, worker);
}

static void supervise(struct crew *crew)
{
	size_t wanted = MIN(crew->pool->workers, crew->pool->nr_jobs);
	unsigned int workers = CLAMP(wanted, 1, POOL_MAX_WORKERS);

	for (unsigned int i = 0; i < workers; i++) {
		crew->exits[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
		if (may_start_job(crew))
			start_worker(crew, i);
	}
	while (crew->running) {
		if (poll(crew->exits, workers, -1) <= 0)
			continue;
		for (unsigned int i = 0; i < workers; i++)
			if (crew->exits[i].revents)
				reap_worker(crew, i);
	}
}

static int require_all_done(const struct board *board, size_t nr_jobs)
{
	static const char *const reasons[] = {
		[JOB_SKIPPED] = "interrupted",
		[JOB_CRASHED] = "a worker crashed or ran out of memory",
		[JOB_TIMED_OUT] = "a worker ran out of time",
	};

	for (size_t job = 0; job < nr_jobs; job++)
		if (board->status[job] != JOB_DONE)
			return fail_machine("%s", reasons[board->status[job]]);
	return 0;
}

int pool_run(const struct pool *pool, void *results, enum job_status *status)
{
	size_t status_size = pool->nr_jobs * sizeof(*status);
	size_t results_size = pool->nr_jobs * pool->result_size;
	size_t results_at = roundup(sizeof(struct board) + status_size, 64);
	struct crew crew = { .pool = pool };
	int err;

	if (!pool->nr_jobs)
		return 0;
	crew.board = mmap(NULL, results_at + results_size,
			  PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
			  -1, 0);
	if (crew.board == MAP_FAILED)
		return fail_machine("cannot share memory with workers: %s",
				    strerror(errno));
	crew.results = (char *)crew.board + results_at;
	supervise(&crew);

	memcpy(results, crew.results, results_size);
	if (status)
		memcpy(status, crew.board->status, status_size);
	err = crew.board->error;
	if (err)
		log_error("%s", crew.board->message);
	else if (!status)
		err = require_all_done(crew.board, pool->nr_jobs);
	munmap(crew.board, results_at + results_size);
	return err;
}
