/* SPDX-License-Identifier: MIT */
/* A library's members as points, each feature counted in its spread. */
#ifndef WHET_INSTANCE_SPACE_H
#define WHET_INSTANCE_SPACE_H

#include "instance/cluster.h"
#include "instance/library.h"

/*
 * Give a new library its features, spreads and radius, from its members. They
 * then stay, so that an addition does not change what was picked before.
 */
void space_standardize(struct library *library, const struct feature *features,
		       size_t count);
/* The members from @first on, with their instances as clusters. Free ->all. */
struct points space_points(const struct library *library, size_t first);

#endif
