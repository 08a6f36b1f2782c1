/* SPDX-License-Identifier: MIT */
/* report.html: one file that needs no network, and for its text no script. */
#ifndef WHET_REPORT_PAGE_H
#define WHET_REPORT_PAGE_H

#include "report/run.h"

/* "-" is the standard output. */
int page_write(struct run *run, const char *path);

#endif
