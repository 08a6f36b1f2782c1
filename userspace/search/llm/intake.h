/* SPDX-License-Identifier: MIT */
/* From a model's reply to a candidate, or to the reason why there is none. */
#ifndef WHET_SEARCH_LLM_INTAKE_H
#define WHET_SEARCH_LLM_INTAKE_H

#include "search/llm/exchange.h"
#include "search/search.h"

struct arrival {
	struct exchange *exchange;
	struct candidate *candidate; /* NULL if none came of it */
	/* Else what a repair needs; NULL where there is nothing to repair. */
	char *code;
	struct diagnostics diagnostics;
};

/* Both set the exchange's outcome and cause. */
int intake_read(const struct search *search, struct arrival *arrival);
/* Put the candidates among @arrivals before the kernel's verifier. */
int intake_verify(const struct search *search, struct arrival *arrivals,
		  size_t count);
/* With its exchange and its candidate. */
void arrival_free(struct arrival *arrival);

#endif
