/* SPDX-License-Identifier: MIT */
/* Carries out the placer's choice, as far as the kernel and the limit allow. */
#ifndef WHET_TASKS_TIER_LIVE_MOVER_H
#define WHET_TASKS_TIER_LIVE_MOVER_H

#include "tasks/tier/live/ledger.h"

/* All return as ledger_move() does. */

/* At least as many pages as @chosen has, if they can move. Sorts @chosen. */
int mover_demote(struct ledger *ledger, struct page_list *chosen,
		 struct move_tally *tally);
/* Those of @chosen that fit in @limit pages as things are now. Sorts it. */
int mover_promote(struct ledger *ledger, struct page_list *chosen, size_t limit,
		  struct move_tally *tally);
/* Demote every page. */
int mover_evacuate(struct ledger *ledger, struct move_tally *tally);

#endif
