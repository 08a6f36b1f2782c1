/* SPDX-License-Identifier: MIT */
/* One kernel's guest, which verifies the depot's objects. */
#ifndef WHET_LOADER_GUESTS_BOOT_H
#define WHET_LOADER_GUESTS_BOOT_H

#include "loader/guests/guests.h"

struct boot_order {
	const struct guests_plan *plan;
	const char *depot;
	size_t *inputs; /* those that have an object */
	size_t nr_inputs;
};

/* Puts that kernel's results into the depot, in the order of the inputs. */
int boot_and_verify(const struct boot_order *order, size_t kernel,
		    bool *has_failed_module);

#endif
