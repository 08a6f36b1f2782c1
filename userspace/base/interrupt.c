// SPDX-License-Identifier: MIT
#include <signal.h>
#include <sys/mman.h>

#include "base/clock.h"
#include "base/interrupt.h"

static volatile sig_atomic_t *raised;

static void on_signal(int number)
{
	static s64 first_us;
	s64 now_us = clock_us();

	/* timeout(1) and sudo(8) deliver one Ctrl-C twice. */
	if (!first_us) {
		first_us = now_us;
		*raised = true;
	} else if (now_us - first_us >= USEC_PER_SEC) {
		signal(number, SIG_DFL);
		raise(number);
	}
}

void interrupt_share(void)
{
	void *page;

	if (raised)
		return;
	page = mmap(NULL, sizeof(*raised), PROT_READ | PROT_WRITE,
		    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (page != MAP_FAILED)
		raised = page;
}

void interrupt_raise(void)
{
	if (raised)
		*raised = true;
}

void interrupt_catch(void)
{
	struct sigaction action = {
		.sa_handler = on_signal,
		.sa_flags = SA_RESTART,
	};

	interrupt_share();
	if (!raised)
		return;
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	/* nohup(1) asks to go on. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
	/* Ctrl-C also ends a tee(1) that takes the output. */
	signal(SIGPIPE, SIG_IGN);
}

bool interrupted(void)
{
	return raised && *raised;
}
