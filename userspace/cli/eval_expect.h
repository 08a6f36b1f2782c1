/* SPDX-License-Identifier: MIT */
/* eval --expect: the scores that policies must still reach. */
#ifndef WHET_CLI_EVAL_EXPECT_H
#define WHET_CLI_EVAL_EXPECT_H

#include "cli/cli.h"
#include "cli/roster.h"
#include "tasks/contest.h"

#define OVERALL ((size_t)-1)

struct expected_score {
	size_t contender;
	size_t instance; /* or OVERALL */
	double score;
	double reached; /* set by expect_note() */
};

/* Without --expect, it is empty and always met. */
struct expectation {
	const struct task *task;
	const struct roster *roster;
	const char *source; /* as given */
	double tolerance;   /* a fraction of each score */
	struct expected_score *scores;
	size_t count;
};

/* Before the contest. Free @expectation even after a failure. */
int expect_prepare(struct expectation *expectation,
		   const struct options *options, const struct task *task,
		   const struct roster *roster);
void expect_note(struct expectation *expectation,
		 const struct contest *contest);
/* Names each score that fell short. @json may be NULL. */
int expect_report(const struct expectation *expectation, cJSON *json);
void expect_free(struct expectation *expectation);

#endif
