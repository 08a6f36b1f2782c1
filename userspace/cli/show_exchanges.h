/* SPDX-License-Identifier: MIT */
/* Requests to models, as whet show prints them. */
#ifndef WHET_CLI_SHOW_EXCHANGES_H
#define WHET_CLI_SHOW_EXCHANGES_H

#include <cJSON.h>

/* A line for each. */
void list_exchanges(const cJSON *exchanges);
/* With their texts. Instructions are shown where they change. */
void print_exchanges(const cJSON *exchanges);

#endif
