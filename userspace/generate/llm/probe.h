/* SPDX-License-Identifier: MIT */
/* What can be learnt of a server without paying. */
#ifndef WHET_GENERATE_LLM_PROBE_H
#define WHET_GENERATE_LLM_PROBE_H

#include "generate/llm/model.h"

/* Fills in @model. Needs libcurl_load() and keys_load(). */
int probe_server(struct model *model);

#endif
