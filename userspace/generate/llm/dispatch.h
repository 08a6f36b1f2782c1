/* SPDX-License-Identifier: MIT */
/* The loop of the courier's child: letters in, requests out, answers back. */
#ifndef WHET_GENERATE_LLM_DISPATCH_H
#define WHET_GENERATE_LLM_DISPATCH_H

#include "generate/llm/channel.h"
#include "generate/llm/courier.h"

/* How a letter crosses the channel. Its texts follow, each with its NUL. */
struct envelope {
	s64 id;
	size_t model;
	size_t has_grammar;
};

unsigned int dispatch_jobs(const struct model *model,
			   const struct courier_settings *settings);
/* Until the other end shuts @channel. The process must end afterwards. */
void dispatch_run(struct channel *channel, const struct model *models,
		  size_t count, const struct courier_settings *settings);

#endif
