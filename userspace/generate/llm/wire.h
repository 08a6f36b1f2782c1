/* SPDX-License-Identifier: MIT */
/* What each provider's requests and replies look like. */
#ifndef WHET_GENERATE_LLM_WIRE_H
#define WHET_GENERATE_LLM_WIRE_H

#include <cJSON.h>

#include "generate/llm/courier.h"

struct wire {
	const char *prefix; /* of a label */
	const char *url_variable;
	const char *public_url;
	const char *chat_path;
	const char *models_path;
	const char *header; /* that every request needs; may be NULL */

	/* Add the fields that carry @letter. */
	void (*write)(const struct letter *letter, cJSON *request);
	/* Sets the status and the tokens. False if @reply is none. */
	bool (*read)(const cJSON *reply, struct answer *answer,
		     struct buffer *text);
};

extern const struct wire openai_wire, anthropic_wire;
extern const struct wire *const wires[PROVIDER_ANTHROPIC + 1];

/* Refuses fields that would break a budget, or the reading of replies. */
int wire_check_extra(const char *extra);
/* The body, to be freed. @renamed_cap: max_completion_tokens is wanted. */
char *wire_request(const struct model *model,
		   const struct courier_settings *settings,
		   const struct letter *letter, bool renamed_cap);
/* False, with @answer left alone, if @reply is not the provider's. */
bool wire_reply(enum provider provider, const cJSON *reply, s64 id,
		struct answer *answer);

/* For the formats. Each accepts any JSON, and NULL. */

void wire_add_text(cJSON *object, const char *name, const char *text);
/* Append an object to the array @name, which is made if need be. */
cJSON *wire_add_object(cJSON *object, const char *name);
void wire_add_message(cJSON *request, const char *role, const char *text);
/* "" unless the field is a string. */
const char *wire_string(const cJSON *object, const char *name);
/* UNKNOWN_TOKENS unless the field is a likely count. */
s64 wire_count(const cJSON *object, const char *name);
/* A string, or the text blocks of a list. */
void wire_join_text(const cJSON *content, struct buffer *text);

#endif
