/* SPDX-License-Identifier: MIT */
/*
 * How a loaded congestion control has fared, as its maps keep it. These are
 * apart from struct cc_control, which releases without a watchdog read too.
 * Later releases must read this layout.
 */
#ifndef WHET_CC_HEALTH_H
#define WHET_CC_HEALTH_H

#include "bpf/arithmetic.h"

#define CC_HEALTH_SECTION ".data.whet_info"
#define CC_TALLY_MAP "whet_tally"
#define CC_HEALTH_VERSION 1
#define CC_SOURCE_HASH_SIZE 24

/* Shares of the flows are in millionths. */
#define CC_WHOLE_SHARE 1000000
#define CC_DEFAULT_SHARE 300000

/* Flows are counted anew in each period of 2^23 us, which is 8.4 s. */
#define CC_PERIOD_SHIFT 23

enum cc_fault {
	CC_NO_FAULT,
	CC_STALLED,
	CC_LOSSY,
	CC_NR_FAULTS,
};

/* What the watchdog holds against the policy, on one flow. */
struct cc_evidence {
	u32 fault; /* an enum cc_fault */
	u32 lasted_ms;
	u32 loss_permille;
	u32 rtt_us;
};

/* Who had the last word on an acknowledgement. */
enum cc_decider {
	CC_BY_POLICY,
	CC_BY_FLOOR,
	CC_BY_GROWTH,
	CC_BY_LOSS,
	CC_BY_PROBE,
	CC_BY_PACING,
	CC_BY_RENO,
	CC_NR_DECIDERS,
};

/* What one acknowledgement adds to the record. */
struct cc_news {
	s64 now_us; /* 0: there is none */
	u32 decider;
	u8 is_first_of_period; /* of this flow */
	u8 fault_is_new;
	u16 reserved;
	struct cc_evidence evidence;
};

/* The flows that sent in one period. */
struct cc_census {
	u64 period;
	u32 flows;
	u32 harmed;
};

/* One processor's part of the record, in CC_TALLY_MAP. */
struct cc_tally {
	u64 decisions[CC_NR_DECIDERS];
	u64 faults[CC_NR_FAULTS];
	struct cc_census census[2]; /* by the parity of the period */
};

/* In CC_HEALTH_SECTION. Every flow reads it, so only a trip writes it. */
struct cc_health {
	u32 version;
	u32 share; /* of harmed flows that trips it; 0: it only looks */
	char source_hash[CC_SOURCE_HASH_SIZE];
	/* On the monotonic clock. Past either, every flow runs Reno. */
	s64 expires_at_us; /* 0: never */
	s64 tripped_at_us; /* 0: it has not */

	u32 flows;
	u32 harmed;
	struct cc_evidence evidence; /* of the flow that made up the share */
};

WHET_INLINE u64 cc_period_of(s64 now_us)
{
	return (u64)now_us >> CC_PERIOD_SHIFT;
}

WHET_INLINE void cc_tally_add(struct cc_tally *tally,
			      const struct cc_news *news)
{
	u64 period = cc_period_of(news->now_us);
	u64 decider = news->decider, fault = news->evidence.fault;
	struct cc_census *census = &tally->census[period & 1];

	if (decider < CC_NR_DECIDERS)
		tally->decisions[decider]++;
	if (!news->is_first_of_period && !news->fault_is_new)
		return;
	if (news->fault_is_new && fault < CC_NR_FAULTS)
		tally->faults[fault]++;
	if (census->period < period)
		*census = (struct cc_census){ .period = period };
	if (census->period == period) {
		census->flows += news->is_first_of_period;
		census->harmed += fault != CC_NO_FAULT;
	}
}

/* All processors' counts, for the present period and the one before. */
struct cc_turnout {
	struct cc_census census[2];
};

WHET_INLINE struct cc_turnout cc_turnout_at(s64 now_us)
{
	u64 period = cc_period_of(now_us);

	return (struct cc_turnout){ { { .period = period },
				      { .period = period - 1 } } };
}

WHET_INLINE void cc_turnout_add(struct cc_turnout *turnout,
				const struct cc_tally *tally)
{
	for (int i = 0; i < 2; i++) {
		struct cc_census *sum = &turnout->census[i];
		const struct cc_census *part = &tally->census[sum->period & 1];

		if (part->period == sum->period) {
			sum->flows += part->flows;
			sum->harmed += part->harmed;
		}
	}
}

/*
 * A period that has just begun has seen few of the flows, and a long flow is in
 * both, so this takes the greater counts and not their sums.
 */
WHET_INLINE struct cc_census cc_turnout_total(const struct cc_turnout *turnout)
{
	const struct cc_census *census = turnout->census;

	return (struct cc_census){
		.flows = whet_max(census[0].flows, census[1].flows),
		.harmed = whet_max(census[0].harmed, census[1].harmed),
	};
}

WHET_INLINE _Bool cc_share_is_reached(const struct cc_census *total, u32 share)
{
	return (u64)total->harmed * CC_WHOLE_SHARE >= (u64)total->flows * share;
}

#endif
