/* SPDX-License-Identifier: MIT */
/* What whet and the preloaded library agree on. */
#ifndef WHET_PRELOAD_SETTINGS_H
#define WHET_PRELOAD_SETTINGS_H

/* In the environment, in decimal. Without them, nothing is split. */
#define AREA_BYTES_VARIABLE "WHET_AREA_BYTES"
#define MOST_AREAS_VARIABLE "WHET_MOST_AREAS"

#endif
