/* SPDX-License-Identifier: GPL-2.0-only */
/* The page score hook, and the device through which it is driven. */
#ifndef WHET_KMOD_PAGES_H
#define WHET_KMOD_PAGES_H

int whet_pages_init(void);
void whet_pages_exit(void);

#endif
