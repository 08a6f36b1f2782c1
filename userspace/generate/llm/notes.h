/* SPDX-License-Identifier: MIT */
/*
 * A task's own words for a model: templates/TASK/prompt.md. It has up to three
 * sections. "# Task" is always sent, "# Details" where there is room, and
 * "# Ideas" is a list with an item on each line.
 */
#ifndef WHET_GENERATE_LLM_NOTES_H
#define WHET_GENERATE_LLM_NOTES_H

#include "base/random.h"
#include "policy/template.h"

/* Both give a text to free, with no last line end, or NULL if there is none. */
char *notes_section(const struct template *template, const char *title);
char *notes_draw_idea(const struct template *template, struct rng *rng);

#endif
