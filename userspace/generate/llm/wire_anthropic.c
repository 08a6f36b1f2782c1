// SPDX-License-Identifier: MIT
/* Anthropic's messages. They have no field for a grammar. */
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"
#include "generate/llm/wire.h"

static void write_letter(const struct letter *letter, cJSON *request)
{
	if (letter->instructions[0]) {
		cJSON *block = wire_add_object(request, "system");

		wire_add_text(block, "type", "text");
		wire_add_text(block, "text", letter->instructions);
		/* Only what is marked is cached. */
		wire_add_text(cJSON_AddObjectToObject(block, "cache_control"),
			      "type", "ephemeral");
	}
	wire_add_message(request, "user", letter->prompt);
}

static void read_usage(const cJSON *usage, struct answer *answer)
{
	s64 written = MAX(wire_count(usage, "cache_creation_input_tokens"), 0);
	s64 read = MAX(wire_count(usage, "cache_read_input_tokens"), 0);

	answer->input_tokens = wire_count(usage, "input_tokens");
	if (answer->input_tokens != UNKNOWN_TOKENS)
		answer->input_tokens += written + read;
	answer->cache_write_tokens = written;
	answer->output_tokens = wire_count(usage, "output_tokens");
}

static bool read_reply(const cJSON *reply, struct answer *answer,
		       struct buffer *text)
{
	const cJSON *content = cJSON_GetObjectItem(reply, "content");
	const char *stop = wire_string(reply, "stop_reason");

	if (!content && !stop[0])
		return false;
	if (!strcmp(stop, "refusal"))
		answer->status = ANSWER_REFUSED;
	else if (name_is_listed("max_tokens model_context_window_exceeded",
				stop))
		answer->status = ANSWER_TRUNCATED;
	else
		answer->status = ANSWER_COMPLETE;
	wire_join_text(content, text);
	read_usage(cJSON_GetObjectItem(reply, "usage"), answer);
	return true;
}

const struct wire anthropic_wire = {
	.prefix = "anthropic:",
	.url_variable = "ANTHROPIC_BASE_URL",
	.public_url = "https://api.anthropic.com",
	.chat_path = "/v1/messages",
	.models_path = "/v1/models",
	.header = "anthropic-version: 2023-06-01",
	.write = write_letter,
	.read = read_reply,
};
