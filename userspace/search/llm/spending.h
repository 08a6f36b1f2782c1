/* SPDX-License-Identifier: MIT */
/* What the user is told of a budget. */
#ifndef WHET_SEARCH_LLM_SPENDING_H
#define WHET_SEARCH_LLM_SPENDING_H

#include "search/llm/settings.h"

/*
 * Say the most that the run can spend, after giving it a limit if it needs one.
 */
void spending_announce(const struct llm_settings *settings,
		       struct budget *budget);
/* The error for a budget that cannot bear one request. */
int spending_refuse(const struct llm_settings *settings,
		    size_t instruction_bytes);

#endif
