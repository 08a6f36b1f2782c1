/* SPDX-License-Identifier: MIT */
/* The defaults that a policy took over, which its control map remembers. */
#ifndef WHET_LOADER_DISPLACED_H
#define WHET_LOADER_DISPLACED_H

#include "loader/version.h"

/* Make @version the default of this network namespace. */
int displace_default(struct version *version);
void displaced_inherit(struct cc_control *heir, const struct cc_control *old);
/* A namespace keeps the old code, even for new flows, until told again. */
int defaults_renew(const char *name);
/* Put back all that @gone displaced. */
int displaced_restore(struct cc_control *gone);
/* The same for those that @kept had not displaced; the others run @kept. */
int displaced_revert(struct cc_control *undone, struct cc_control *kept);

#endif
