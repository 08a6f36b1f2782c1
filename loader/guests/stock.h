/* SPDX-License-Identifier: MIT */
/* All that is done before a guest boots. */
#ifndef WHET_LOADER_GUESTS_STOCK_H
#define WHET_LOADER_GUESTS_STOCK_H

#include "loader/guests/guests.h"

/*
 * Put each kernel's types and each input's object and needs into @depot.
 * @built gets a result for each input, with the reason where it has no object.
 */
int stock_depot(const struct guests_plan *plan, const char *depot,
		struct verify_results *built);

#endif
