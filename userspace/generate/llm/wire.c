// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "generate/llm/scrub.h"
#include "generate/llm/wire.h"

#define MAX_LIKELY_COUNT 20000000

#define CAP_FIELDS "max_tokens max_completion_tokens n_predict"
#define OWN_FIELDS "model messages system stream n n_cmpl best_of"

const struct wire *const wires[] = {
	[PROVIDER_OPENAI] = &openai_wire,
	[PROVIDER_ANTHROPIC] = &anthropic_wire,
};

static int check_fields(const cJSON *extra)
{
	if (!cJSON_IsObject(extra))
		return fail_input(
			"--llm-extra needs a JSON object, such as '{\"top_p\": 0.9}'");
	for (const cJSON *field = extra->child; field; field = field->next) {
		if (name_is_listed(CAP_FIELDS, field->string))
			return fail_input(
				"--llm-extra may not set \"%s\", on which budgets rest; use --llm-max-tokens",
				field->string);
		if (name_is_listed(OWN_FIELDS, field->string))
			return fail_input(
				"--llm-extra may not set \"%s\": whet asks for one whole reply to its own prompt",
				field->string);
	}
	return 0;
}

int wire_check_extra(const char *extra)
{
	cJSON *json;
	int err;

	if (!extra)
		return 0;
	json = cJSON_ParseWithOpts(extra, NULL, true);
	err = check_fields(json);
	cJSON_Delete(json);
	return err;
}

static void add_extra(cJSON *request, const char *text)
{
	cJSON *extra = cJSON_Parse(text);

	for (cJSON *field = extra ? extra->child : NULL; field;
	     field = field->next) {
		cJSON_DeleteItemFromObjectCaseSensitive(request, field->string);
		cJSON_AddItemToObject(request, field->string,
				      cJSON_Duplicate(field, true));
	}
	cJSON_Delete(extra);
}

char *wire_request(const struct model *model,
		   const struct courier_settings *settings,
		   const struct letter *letter, bool renamed_cap)
{
	cJSON *request = cJSON_CreateObject();
	char *body;

	wire_add_text(request, "model", model->name);
	cJSON_AddNumberToObject(request,
				renamed_cap ? "max_completion_tokens" :
					      "max_tokens",
				(double)settings->max_tokens);
	if (!isnan(settings->temperature))
		cJSON_AddNumberToObject(request, "temperature",
					settings->temperature);
	wires[model->provider]->write(letter, request);
	add_extra(request, settings->extra);
	body = cJSON_PrintUnformatted(request);
	cJSON_Delete(request);
	if (!body)
		out_of_memory();
	return body;
}

bool wire_reply(enum provider provider, const cJSON *reply, s64 id,
		struct answer *answer)
{
	struct answer read = { .id = id };
	struct buffer text = { 0 };

	if (!wires[provider]->read(reply, &read, &text))
		return false;
	/* Some gateways fill in zeros where they have not counted. */
	if (!read.input_tokens)
		read.input_tokens = UNKNOWN_TOKENS;
	if (!read.output_tokens && text.size)
		read.output_tokens = UNKNOWN_TOKENS;
	read.cache_write_tokens =
		MAX(MIN(read.cache_write_tokens, read.input_tokens), 0);
	read.text = scrub_reply(buffer_text(&text));
	buffer_free(&text);
	*answer = read;
	return true;
}

/* One stray byte, in a file's name say, would have every request refused. */
void wire_add_text(cJSON *object, const char *name, const char *text)
{
	char *valid = scrub_text(text);

	cJSON_AddStringToObject(object, name, valid);
	free(valid);
}

cJSON *wire_add_object(cJSON *object, const char *name)
{
	cJSON *item = cJSON_CreateObject();

	cJSON_AddItemToArray(cJSON_GetObjectItem(object, name) ?:
				     cJSON_AddArrayToObject(object, name),
			     item);
	return item;
}

void wire_add_message(cJSON *request, const char *role, const char *text)
{
	cJSON *message = wire_add_object(request, "messages");

	wire_add_text(message, "role", role);
	wire_add_text(message, "content", text);
}

const char *wire_string(const cJSON *object, const char *name)
{
	return cJSON_GetStringValue(cJSON_GetObjectItem(object, name)) ?: "";
}

s64 wire_count(const cJSON *object, const char *name)
{
	double count = cJSON_GetNumberValue(cJSON_GetObjectItem(object, name));

	if (count >= 0 && count <= MAX_LIKELY_COUNT && count == floor(count))
		return (s64)count;
	return UNKNOWN_TOKENS;
}

void wire_join_text(const cJSON *content, struct buffer *text)
{
	if (cJSON_IsString(content))
		buffer_puts(text, content->valuestring);
	if (!cJSON_IsArray(content))
		return;
	for (const cJSON *block = content->child; block; block = block->next)
		if (!strcmp(wire_string(block, "type"), "text"))
			buffer_puts(text, wire_string(block, "text"));
}
