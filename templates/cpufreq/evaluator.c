// SPDX-License-Identifier: MIT
/*
 * One processor that serves jobs in order of arrival. Its energy and the jobs'
 * delay are measured against a twin that always runs at the highest frequency.
 */
#include "governors.h"
#include "trace.h"

#define MIN_VOLTS 0.6
#define MAX_VOLTS 1.1
#define NANOFARADS 1.0
#define LEAKAGE_AMPS 0.3
/* A change of frequency stalls the processor for this long. */
#define TRANSITION_MS 0.05
/* A mean delay of this much costs as much as all of the twin's energy. */
#define COSTLY_DELAY_MS 50.0
/* Of a tick; it halves in 32. */
#define PELT_DECAY 0.97857206

struct cpu {
	struct cpufreq_ctx c;
	size_t arrived, finished;
	double done_ms; /* of the running job's work */
	double util, util_est, burst_ms, mean_burst_ms, period_busy_ms;
	double lag_ms; /* of PELT's clock */
	double twin_free_at;
	double delay_ms;
};

static double busy_watts(s64 mhz)
{
	double volts = MIN_VOLTS + (MAX_VOLTS - MIN_VOLTS) *
					   (double)(mhz - MIN_MHZ) /
					   (MAX_MHZ - MIN_MHZ);
	double switching = NANOFARADS * volts * volts * (double)mhz / 1000;

	return switching + LEAKAGE_AMPS * volts;
}

static void finish_job(struct cpu *cpu, double now)
{
	const struct job *job = &jobs[cpu->finished];

	cpu->twin_free_at = fmax(cpu->twin_free_at, (double)job->tick) +
			    job->work_ms;
	cpu->delay_ms += now - cpu->twin_free_at;
	cpu->finished++;
	cpu->done_ms = 0;
}

/* Work through one tick, and give the share of it that was busy. */
static double serve(struct cpu *cpu, long tick)
{
	double speed = (double)cpu->c.current_mhz / MAX_MHZ;
	double busy = cpu->c.held_ms ? 0 : TRANSITION_MS;

	while (cpu->finished < cpu->arrived) {
		double left = jobs[cpu->finished].work_ms - cpu->done_ms;

		if (left > (1 - busy) * speed) {
			cpu->done_ms += (1 - busy) * speed;
			return 1;
		}
		busy += left / speed;
		finish_job(cpu, (double)tick + busy);
	}
	return busy;
}

/* As in Linux, the estimate rises at once and falls by quarters. */
static void end_burst(struct cpu *cpu)
{
	cpu->util_est = fmax(cpu->util, (3 * cpu->util_est + cpu->util) / 4);
	cpu->mean_burst_ms += (cpu->burst_ms - cpu->mean_burst_ms) / 8;
	cpu->c.last_burst_ms = (s64)(cpu->burst_ms + 0.5);
	cpu->c.mean_burst_ms = (s64)(cpu->mean_burst_ms + 0.5);
	cpu->burst_ms = 0;
}

/*
 * PELT's clock runs slower at a lower frequency, and catches up when the
 * processor idles. So a saturated one tends to MAX_MHZ at any frequency.
 */
static void track_util(struct cpu *cpu, double busy, bool is_drained)
{
	double work = busy * (double)cpu->c.current_mhz / MAX_MHZ;

	if (cpu->c.runnable) {
		cpu->util += (MAX_MHZ - cpu->util) *
			     (1 - pow(PELT_DECAY, work));
		cpu->burst_ms += work;
		cpu->lag_ms += 1 - work;
		if (!is_drained)
			return;
		end_burst(cpu);
		cpu->util *= pow(PELT_DECAY, cpu->lag_ms);
		cpu->lag_ms = 0;
	} else if (cpu->util >= 1) {
		cpu->util *= PELT_DECAY;
	}
}

static void observe(struct cpu *cpu, long tick, double busy, s64 period_ms)
{
	bool is_drained = cpu->finished == cpu->arrived;
	struct cpufreq_ctx *c = &cpu->c;

	track_util(cpu, busy, is_drained);
	c->util = (s64)cpu->util;
	c->tick_load = (s64)(busy * 100);
	c->busy_ms = is_drained ? 0 : c->busy_ms + 1;
	c->idle_ms = c->runnable ? 0 : c->idle_ms + 1;
	c->held_ms++;
	cpu->period_busy_ms += busy;
	if ((tick + 1) % period_ms == 0) {
		c->load = (s64)(cpu->period_busy_ms * 100 / (double)period_ms);
		cpu->period_busy_ms = 0;
	}
}

static void govern(struct cpu *cpu, const struct governor *governor)
{
	struct cpufreq_ctx *c = &cpu->c;
	s64 mhz;

	c->runnable = (s64)(cpu->arrived - cpu->finished);
	c->util_est = c->runnable ? (s64)cpu->util_est : 0;
	mhz = point_above(governor ? governor->choose(governor, c) :
				     frequency(c));
	if (mhz != c->current_mhz)
		c->held_ms = 0;
	c->current_mhz = mhz;
}

/* Run until all jobs are done, and give the millijoules spent while busy. */
static double simulate(struct cpu *cpu, const struct governor *governor)
{
	s64 period_ms = governor ? governor->period_ms :
				   whet_setting("sampling_ms");
	double energy = 0;

	for (long tick = jobs[0].tick; cpu->finished < nr_jobs; tick++) {
		double busy;

		while (cpu->arrived < nr_jobs &&
		       jobs[cpu->arrived].tick <= tick)
			cpu->arrived++;
		govern(cpu, governor);
		busy = serve(cpu, tick);
		energy += busy * busy_watts(cpu->c.current_mhz);
		observe(cpu, tick, busy, period_ms);
	}
	return energy;
}

void evaluate(const struct whet_run *run)
{
	struct cpu cpu = { .c = { .current_mhz = MAX_MHZ,
				  .min_mhz = MIN_MHZ,
				  .max_mhz = MAX_MHZ,
				  .held_ms = 1000 } };
	double twin_energy = 0, energy, delay_ms;

	load_jobs(run);
	for (size_t i = 0; i < nr_jobs; i++)
		twin_energy += jobs[i].work_ms * busy_watts(MAX_MHZ);
	energy = simulate(&cpu,
			  run->baseline ? find_governor(run->baseline) : NULL) /
		 twin_energy;
	/* To the nanosecond, so that none is 0 and not a rounding error. */
	delay_ms = fabs(round(cpu.delay_ms / (double)nr_jobs * 1e6)) / 1e6;
	whet_metric("cost", energy + delay_ms / COSTLY_DELAY_MS);
	whet_metric("energy", energy);
	whet_metric("delay_ms", delay_ms);
}
