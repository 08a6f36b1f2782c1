/* SPDX-License-Identifier: MIT */
/*
 * The models of a search: how much each is asked, and how long it is awaited.
 */
#ifndef WHET_SEARCH_LLM_PANEL_H
#define WHET_SEARCH_LLM_PANEL_H

#include "search/brood.h"
#include "search/llm/settings.h"
#include "search/stages.h"

/* Reaches the servers, and leaves this process without their keys. */
int panel_open(struct llm_settings *settings, struct store *store,
	       struct panel **panel);
void panel_close(struct panel *panel); /* accepts NULL */
/* Whether it is what ended the search, before anything was billed. */
bool panel_has_failed_for_free(const struct panel *panel);

/* Brief the models, say what may be spent, and take up stored replies. */
int panel_convene(struct panel *panel, struct search *search);
/* Set the models to work on the estimated @seeds, the best first. */
int panel_show_seeds(struct panel *panel, struct search *search,
		     const struct batch *seeds);
/*
 * Add the proposals that have come, and ask for more, which are made while
 * these are evaluated. Lowers @bred to the built-in generator's share.
 */
int panel_gather(struct panel *panel, struct search *search,
		 struct brood *brood, size_t *bred);
/* Credit each generator with what it brought, before @brood is admitted. */
void panel_learn(struct panel *panel, const struct search *search,
		 const struct brood *brood);
/* Where the search depends on its models, why they have no more to give. */
const char *panel_reason_to_stop(const struct panel *panel,
				 const struct search *search);
/* End all requests, and add the last proposals. */
int panel_dismiss(struct panel *panel, struct search *search,
		  struct brood *brood);
/* After a failure, keep what is being paid for. */
void panel_salvage(struct panel *panel);

#endif
