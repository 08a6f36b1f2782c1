// SPDX-License-Identifier: MIT
/* Chat completions, which llama.cpp, Ollama and vLLM serve too. */
#include <string.h>

#include "generate/llm/scrub.h"
#include "generate/llm/wire.h"

static void write_letter(const struct letter *letter, cJSON *request)
{
	if (letter->instructions[0])
		wire_add_message(request, "system", letter->instructions);
	wire_add_message(request, "user", letter->prompt);
	if (letter->grammar)
		wire_add_text(request, "grammar", letter->grammar);
}

static void read_usage(const cJSON *usage, struct answer *answer)
{
	s64 input = wire_count(usage, "prompt_tokens");
	s64 output = wire_count(usage, "completion_tokens");

	/* Some servers count reasoning in the total alone. */
	if (input > 0 && output >= 0)
		output = MAX(output, wire_count(usage, "total_tokens") - input);
	answer->input_tokens = input;
	answer->output_tokens = output;
	answer->cache_write_tokens =
		wire_count(cJSON_GetObjectItem(usage, "prompt_tokens_details"),
			   "cache_write_tokens");
}

static bool read_reply(const cJSON *reply, struct answer *answer,
		       struct buffer *text)
{
	const cJSON *choice =
		cJSON_GetArrayItem(cJSON_GetObjectItem(reply, "choices"), 0);
	const cJSON *message = cJSON_GetObjectItem(choice, "message");
	const char *finish = wire_string(choice, "finish_reason");
	const char *refusal = wire_string(message, "refusal");

	if (!cJSON_IsObject(message) && !finish[0])
		return false;
	if (refusal[0] || !strcmp(finish, "content_filter"))
		answer->status = ANSWER_REFUSED;
	else if (!strcmp(finish, "length"))
		answer->status = ANSWER_TRUNCATED;
	else
		answer->status = ANSWER_COMPLETE;
	if (refusal[0])
		answer->error = scrub_reason(refusal);
	wire_join_text(cJSON_GetObjectItem(message, "content"), text);
	read_usage(cJSON_GetObjectItem(reply, "usage"), answer);
	return true;
}

const struct wire openai_wire = {
	.prefix = "openai:",
	.url_variable = "OPENAI_BASE_URL",
	.public_url = "https://api.openai.com/v1",
	.chat_path = "/chat/completions",
	.models_path = "/models",
	.write = write_letter,
	.read = read_reply,
};
