/* SPDX-License-Identifier: MIT */
/* A library as one page: its workloads, the gains, and the oracles. */
#ifndef WHET_REPORT_LIBRARY_PAGE_H
#define WHET_REPORT_LIBRARY_PAGE_H

#include "instance/library.h"

int library_page_write(const struct library *library, const char *path);

#endif
