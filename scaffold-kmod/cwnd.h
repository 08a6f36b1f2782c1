/* SPDX-License-Identifier: GPL-2.0-only */
/* Congestion controls whose window comes from an attached BPF policy. */
#ifndef WHET_KMOD_CWND_H
#define WHET_KMOD_CWND_H

struct tcp_congestion_ops;

/* What is registered under each name. */
extern const struct tcp_congestion_ops whet_cwnd_ops;

int whet_cwnd_init(void);
void whet_cwnd_exit(void);

#endif
