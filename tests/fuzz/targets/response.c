// SPDX-License-Identifier: MIT
/* What a model's server sends: a status, headers, an empty line and a body. */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "generate/llm/libcurl.h"
#include "generate/llm/response.h"
#include "generate/llm/scrub.h"
#include "generate/llm/wire.h"
#include "tests/fuzz/fuzz.h"

/* By the C library's judgement, and not whet's. */
static bool is_utf8(char *text)
{
	static iconv_t decoder;
	size_t left = strlen(text), room = (left + 1) * sizeof(u32);
	char *wide = xcalloc(room, 1), *out = wide;

	decoder = decoder ?: iconv_open("UTF-32", "UTF-8");
	iconv(decoder, &text, &left, &out, &room);
	free(wide);
	return !left;
}

/* Gives the body. */
static const char *read_head(const char *text, struct response *response)
{
	response->status = strtoul(text, NULL, 10) % 1000;
	for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
		char *line;

		if (end == text)
			return end + 1;
		line = xasprintf("%.*s\r\n", (int)(end - text), text);
		response_read_header(response, line);
		free(line);
	}
	return text;
}

static void check_record(const struct answer *answer)
{
	struct buffer record = { 0 };
	struct answer copy;

	answer_pack(answer, &record);
	require(answer_unpack(&record, &copy));
	require(copy.status == answer->status);
	require(!strcmp(copy.text, answer->text));
	require(!strcmp(copy.error ?: "", answer->error ?: ""));
	answer_free(&copy);
	record.size--;
	require(!answer_unpack(&record, &copy));
	buffer_free(&record);
}

static void read_reply(enum provider provider, const cJSON *json)
{
	struct answer answer;

	if (!wire_reply(provider, json, 1, &answer))
		return;
	require(is_utf8(answer.text) && !strchr(answer.text, '\r'));
	/* A negative count would be a refund. */
	require(answer.input_tokens >= UNKNOWN_TOKENS);
	require(answer.output_tokens >= UNKNOWN_TOKENS);
	require(answer.cache_write_tokens >= 0);
	check_record(&answer);
	answer_free(&answer);
}

static void read_failure(const struct response *response)
{
	struct answer answer;
	char *reason = response_reason(response);

	require(*reason && strlen(reason) <= MAX_REASON_BYTES);
	require(is_utf8(reason) && !strpbrk(reason, "\n\r\t\033"));
	/* What may have been billed is never taken for a free failure. */
	require(!response_is_success(response) ||
		response_failure(response) == FAILURE_LOST);
	require(response_failure(response) <= FAILURE_NO_QUOTA);
	answer = answer_without_text(1, ANSWER_LOST, reason);
	check_record(&answer);
	answer_free(&answer);
	free(reason);
}

void fuzz_response(struct input input)
{
	struct response response = { .was_sent = true, .delay_us = NO_DELAY };
	const char *body;

	/* It reads the date of a Retry-After. */
	require(libcurl.getdate || !libcurl_load());
	body = read_head(input.data, &response);
	require(response.delay_us >= NO_DELAY);
	buffer_append(&response.body, body, input.data + input.size - body);
	response.json = scrub_json(&response.body);
	read_reply(PROVIDER_OPENAI, response.json);
	read_reply(PROVIDER_ANTHROPIC, response.json);
	read_failure(&response);
	response_free(&response);
}
