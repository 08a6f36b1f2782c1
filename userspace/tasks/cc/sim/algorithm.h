/* SPDX-License-Identifier: MIT */
/* Congestion controls as the simulator drives them. */
#ifndef WHET_CC_SIM_ALGORITHM_H
#define WHET_CC_SIM_ALGORITHM_H

#include "bpf/cc_watchdog.h"
#include "policy/native.h"

#define INITIAL_WINDOW 10

struct policy_state {
	struct cc_flow flow;
	struct cc_watch watch;
	struct cc_settings settings;
	native_integer_fn *cwnd;
	native_integer_fn *pacing_rate;
	const union ir_value *constants;
};

struct cubic_state {
	double peak; /* the window at the last loss */
	double origin;
	double plateau_s;
	double reno_window;
	s64 epoch_us; /* 0: the curve starts at the next acknowledgement */
	s64 min_rtt_us;

	/* HyStart */
	u32 round_end;
	u32 round_samples;
	s64 round_at_us;
	s64 round_rtt_us;
	s64 train_at_us;
};

/* Reno and CUBIC, in packets. */
struct classic_state {
	double window;
	double threshold;
	double prior_window, prior_threshold;
	bool repairing;
	s64 repair_delivered, repair_sent;
	struct cubic_state cubic;
};

struct cc_controller {
	u32 cwnd;	 /* packets */
	s64 pacing_rate; /* payload bytes a second; 0: unpaced */
	union {
		struct policy_state policy;
		struct classic_state classic;
	};
};

struct cc_algorithm {
	const char *name;
	/* @controller is zeroed, but for the initial window. */
	void (*start)(struct cc_controller *controller,
		      const struct native_policy *policy, s64 now_us,
		      s64 rtt_us);
	void (*acknowledged)(struct cc_controller *controller,
			     const struct cc_ack *ack);
	/* A repair begins. */
	void (*congested)(struct cc_controller *controller);
	void (*timed_out)(struct cc_controller *controller);
	/* The time-out was needless. May be NULL. */
	void (*undo)(struct cc_controller *controller);
};

/* Runs the policy that start() is given, inside the scaffold. */
extern const struct cc_algorithm cc_policy_algorithm;
extern const struct cc_algorithm cc_reno_algorithm;
extern const struct cc_algorithm cc_cubic_algorithm;

/* A baseline that the simulator has, or NULL. */
const struct cc_algorithm *cc_algorithm_find(const char *name);

#endif
