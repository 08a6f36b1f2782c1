// SPDX-License-Identifier: MIT
/* A contest in the real kernel: every run is a trial on the testbed. */
#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/pool.h"
#include "base/process.h"
#include "base/random.h"
#include "loader/cwnd_hook.h"
#include "loader/health.h"
#include "loader/object.h"
#include "loader/trial.h"
#include "tasks/cc/cc.h"

/* More would disturb the emulators' timing. */
#define TRIALS_A_PROCESSOR 2
#define BITS_A_SECOND_A_PROCESSOR 150e6

struct measurement {
	const struct cc_task *cc;
	const struct contest *contest;
	struct buffer *objects; /* by contender; empty for a baseline */
};

struct policy_trial {
	const struct buffer *object;
	enum cc_route route;
	u32 *btf_id; /* of its load */
};

const char *cc_obstacle(const struct task *task)
{
	if (!testbed_usable())
		return "real TCP flows need root, network namespaces and /dev/net/tun; run this with sudo";
	if (cc_task_of(task)->emulator == EMULATOR_MAHIMAHI &&
	    !testbed_has_mahimahi())
		return "Mahimahi is not installed; run scripts/install-mahimahi, or use --emulator builtin";
	return cc_task_of(task)->route == ROUTE_MODULE ? cwnd_hook_obstacle() :
							 NULL;
}

static int select_algorithm(const void *name, int fd)
{
	if (setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, name, strlen(name)))
		return fail_machine("cannot give a socket %s: %s",
				    (const char *)name, strerror(errno));
	return 0;
}

static int select_policy(const void *context, int fd)
{
	const struct policy_trial *trial = context;

	if (trial->route == ROUTE_MODULE)
		return trial_attach_hook(trial->object, fd, trial->btf_id);
	return trial_attach(trial->object, fd, trial->btf_id);
}

static void ask_watchdog(const void *context, struct cc_stats *stats)
{
	const struct policy_trial *trial = context;
	struct health health;

	stats->trips_watchdog = health_read(*trial->btf_id, &health) &&
				health_harmed_flows(&health);
}

int cc_check_kernel_algorithm(const char *name)
{
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	char available[256];
	/* Asking for it also loads its module. */
	bool missing = strlen(name) > 15 ||
		       (setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, name,
				   strlen(name)) &&
			errno == ENOENT);

	close(fd);
	if (!missing)
		return 0;
	proc_read("/proc/sys/net/ipv4/tcp_available_congestion_control",
		  available, sizeof(available));
	return fail_input(
		"%s is neither a policy file nor a congestion control of this kernel, which has: %s",
		name, available);
}

/* Rivals are neighbours in this order, so they meet the same disturbances. */
static size_t job_of(const struct contest *contest, size_t contender,
		     size_t repeat, size_t index)
{
	return (repeat * contest->nr_cases + index) * contest->nr_contenders +
	       contender;
}

static int run_trial(void *context, size_t job, void *result)
{
	const struct measurement *m = context;
	const struct contest *contest = m->contest;
	size_t who = job % contest->nr_contenders,
	       round = job / contest->nr_contenders;
	const struct cc_case *c =
		&m->cc->cases[contest->part][round % contest->nr_cases];
	u32 btf_id = 0;
	struct policy_trial policy = { &m->objects[who], m->cc->route,
				       &btf_id };
	struct testbed_trial trial = {
		.path = c->path,
		.emulator = m->cc->emulator,
		.sender = { .configure = select_algorithm,
			    .context = contest->contenders[who].name },
	};

	trial.path.seed = hash_combine(c->path.seed, round / contest->nr_cases);
	if (contest->contenders[who].policy)
		trial.sender = (struct testbed_sender){ select_policy, &policy,
							ask_watchdog };
	if (c->crossed)
		trial.cross = (struct testbed_sender){
			.configure = select_algorithm, .context = m->cc->cross
		};
	return testbed_run(&trial, result);
}

static int build_objects(struct measurement *m)
{
	enum cc_route route = m->cc->route;
	const char *name = route == ROUTE_MODULE ? CC_HOOK_NAME : TRIAL_NAME;
	/* Without the privilege, the kernel's own algorithms can still run. */
	int err = bpf_obstacle() ? 0 : trial_sweep();

	for (size_t i = 0; !err && i < m->contest->nr_contenders; i++) {
		const struct contender *contender = &m->contest->contenders[i];
		struct verification verification = { 0 };

		if (!contender->policy)
			continue;
		err = object_for_route(contender->policy->ir, route, name,
				       &m->objects[i],
				       &verification.diagnostics);
		if (!err) {
			/* As in the simulator, Reno must not take over. */
			health_set_share(&m->objects[i], 0);
			err = object_load(&m->objects[i], NULL, &verification);
		}
		diagnostics_print(&verification.diagnostics, contender->name);
	}
	return err;
}

static unsigned int trials_at_once(const struct cc_task *cc, enum part part)
{
	double fastest = 0, processors = processor_count();

	if (cc->parallel)
		return cc->parallel;
	for (size_t i = 0; i < cc->task.nr_cases[part]; i++)
		fastest = MAX(fastest, link_rate(cc->cases[part][i].path.link));
	return (unsigned int)CLAMP(processors * BITS_A_SECOND_A_PROCESSOR /
					   fastest,
				   1, processors * TRIALS_A_PROCESSOR);
}

/* As measured here if cubic ran unhindered, else as simulated. */
static double cubic_mbps(const struct measurement *m,
			 const struct testbed_result *results, size_t index)
{
	const struct contest *contest = m->contest;
	double sum = 0, count = 0;

	for (size_t i = 0; i < contest->nr_contenders; i++) {
		if (contest->contenders[i].policy ||
		    strcmp(contest->contenders[i].name, "cubic") != 0)
			continue;
		for (size_t r = 0; r < contest->repeats; r++) {
			const struct testbed_result *run =
				&results[job_of(contest, i, r, index)];

			sum += run->hindrance ? 0 : run->stats.throughput_mbps;
			count += !run->hindrance;
		}
	}
	return count > 0 ? sum / count :
			   m->cc->cases[contest->part][index].cubic_mbps;
}

static void score_case(const struct measurement *m,
		       const struct testbed_result *results, size_t index)
{
	static const char *const hindrances[] = {
		[HINDRANCE_NONE] = NULL,
		[HINDRANCE_EMULATOR] = "the emulator",
		[HINDRANCE_SOCKET_BUFFERS] = "socket buffers",
	};
	const struct contest *contest = m->contest;
	double reference = cubic_mbps(m, results, index);

	for (size_t i = 0; i < contest->nr_contenders; i++) {
		for (size_t r = 0; r < contest->repeats; r++) {
			const struct testbed_result *run =
				&results[job_of(contest, i, r, index)];
			struct outcome *outcome = &contest_outcomes(contest, i,
								    r)[index];

			cc_score(&m->cc->objective,
				 &m->cc->cases[contest->part][index].path,
				 &run->stats, reference, outcome);
			outcome->hindrance = hindrances[run->hindrance];
		}
	}
}

static void announce(const struct measurement *m, const struct pool *pool)
{
	s64 each_us = m->cc->cases[m->contest->part][0].path.duration_us;

	log_note(
		"Running real TCP over %s: %zu flow%s of %s, about %llds in all.",
		m->cc->emulator == EMULATOR_MAHIMAHI ? "Mahimahi" :
						       "the built-in link",
		pool->nr_jobs, pool->nr_jobs == 1 ? "" : "s",
		quantity_format(QUANTITY_TIME, (double)each_us).text,
		(s64)howmany(pool->nr_jobs, pool->workers) *
			(each_us / USEC_PER_SEC + 1));
}

int cc_measure(const struct task *task, struct contest *contest)
{
	struct measurement m = { cc_task_of(task), contest, NULL };
	struct pool pool = {
		.nr_jobs = contest->nr_contenders * contest->repeats *
			   contest->nr_cases,
		.run = run_trial,
		.context = &m,
		.result_size = sizeof(struct testbed_result),
		.workers = trials_at_once(m.cc, contest->part),
	};
	struct testbed_result *results;
	int err;

	if (cc_obstacle(task))
		return fail_machine("%s", cc_obstacle(task));
	m.objects = xcalloc(contest->nr_contenders, sizeof(*m.objects));
	results = xcalloc(pool.nr_jobs, sizeof(*results));
	err = build_objects(&m);
	if (!err) {
		announce(&m, &pool);
		err = pool_run(&pool, results, NULL);
	}
	for (size_t i = 0; !err && i < contest->nr_cases; i++)
		score_case(&m, results, i);
	for (size_t i = 0; i < contest->nr_contenders; i++)
		buffer_free(&m.objects[i]);
	free(m.objects);
	free(results);
	return err;
}
