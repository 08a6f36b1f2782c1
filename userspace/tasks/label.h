/* SPDX-License-Identifier: MIT */
/* What an input is called in a prompt, which may leave this machine. */
#ifndef WHET_TASKS_LABEL_H
#define WHET_TASKS_LABEL_H

struct label {
	char text[33];
};

/* The start of the base name, with ? for all but printable ASCII. */
struct label label_of(const char *path);

#endif
