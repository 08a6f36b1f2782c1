// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/alloc.h"
#include "generate/llm/libcurl.h"
#include "generate/llm/response.h"
#include "generate/llm/scrub.h"
#include "generate/llm/wire.h"

#define LONGEST_DELAY_US 1e15

/*
 * Sought in an error's type, code and message, and in this order. They outrank
 * the status: OpenAI sends 429 for want of money, and llama.cpp may send 500
 * for a long prompt.
 */
static const struct {
	const char *words;
	enum failure failure;
} signs[] = {
	{ "insufficient_quota", FAILURE_NO_QUOTA },
	{ "credit balance is too low", FAILURE_NO_QUOTA },
	{ "context_length_exceeded", FAILURE_TOO_LONG },
	{ "exceed_context_size_error", FAILURE_TOO_LONG },
	{ "prompt is too long", FAILURE_TOO_LONG },
	{ "exceed context limit", FAILURE_TOO_LONG },
	{ "maximum context length", FAILURE_TOO_LONG },
	{ "request too large", FAILURE_TOO_LONG },
	{ "content_filter", FAILURE_FILTERED },
	{ "content_policy_violation", FAILURE_FILTERED },
	{ "invalid_prompt", FAILURE_FILTERED },
	{ "loading model", FAILURE_LOADING },
};

static const char *header_value(const char *line, const char *name)
{
	size_t length = strlen(name);

	if (strncasecmp(line, name, length) != 0 || line[length] != ':')
		return NULL;
	line += length + 1;
	return line + strspn(line, " \t");
}

static s64 parse_delay(const char *value, s64 unit_us)
{
	char *end;
	double number = strtod(value, &end);

	if (end == value || end[strspn(end, " \t\r\n")] || !(number >= 0))
		return NO_DELAY;
	return (s64)MIN(number * unit_us, LONGEST_DELAY_US);
}

static s64 parse_retry_after(const char *value)
{
	s64 delay_us = parse_delay(value, USEC_PER_SEC), seconds;

	if (delay_us != NO_DELAY)
		return delay_us;
	seconds = libcurl.getdate(value, NULL) - time(NULL);
	if (seconds <= 0)
		return NO_DELAY;
	return (s64)MIN((double)seconds * USEC_PER_SEC, LONGEST_DELAY_US);
}

void response_read_header(struct response *response, const char *line)
{
	const char *fine = header_value(line, "retry-after-ms");
	const char *coarse = header_value(line, "retry-after");
	const char *advice = header_value(line, "x-should-retry");

	if (fine && parse_delay(fine, USEC_PER_MSEC) != NO_DELAY) {
		response->delay_us = parse_delay(fine, USEC_PER_MSEC);
		response->has_fine_delay = true;
	}
	if (coarse && !response->has_fine_delay)
		response->delay_us = parse_retry_after(coarse);
	if (advice && !strncasecmp(advice, "true", strlen("true")))
		response->advice = ADVICE_RETRY;
	if (advice && !strncasecmp(advice, "false", strlen("false")))
		response->advice = ADVICE_GIVE_UP;
}

bool response_is_success(const struct response *response)
{
	return response->status / 100 == 2;
}

/* Most servers wrap it in "error"; vLLM does not, and Google adds a list. */
static const cJSON *error_in(const struct response *response)
{
	const cJSON *json = response->json;

	if (cJSON_IsArray(json))
		json = json->child;
	return cJSON_GetObjectItem(json, "error") ?: json;
}

static const char *error_message(const struct response *response)
{
	const cJSON *error = error_in(response);

	if (cJSON_IsString(error))
		return error->valuestring;
	if (wire_string(error, "message")[0])
		return wire_string(error, "message");
	if (wire_string(error, "detail")[0])
		return wire_string(error, "detail");
	return buffer_text(&response->body);
}

static bool error_says(const struct response *response, const char *words)
{
	const cJSON *error = error_in(response);

	return strcasestr(wire_string(error, "type"), words) ||
	       strcasestr(wire_string(error, "code"), words) ||
	       strcasestr(error_message(response), words);
}

static enum failure failure_by_status(const struct response *response)
{
	long status = response->status;

	if (status == 429)
		return FAILURE_RATE_LIMIT;
	if (status == 408 || status == 409 || status >= 500 ||
	    response->advice == ADVICE_RETRY)
		return FAILURE_PASSING;
	if (status == 402)
		return FAILURE_NO_QUOTA;
	if (status == 413)
		return FAILURE_TOO_LONG;
	if (status == 400 && error_says(response, "max_completion_tokens"))
		return FAILURE_CAP_RENAMED;
	return FAILURE_DENIED;
}

enum failure response_failure(const struct response *response)
{
	if (!response->was_sent)
		return FAILURE_PASSING;
	if (response->status < 300)
		return FAILURE_LOST;
	for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
		if (error_says(response, signs[i].words))
			return signs[i].failure;
	return failure_by_status(response);
}

static char *raw_reason(const struct response *response)
{
	const char *message = error_message(response);
	long status = response->status;

	if (status < 300 && response->breakdown)
		return xstrdup(response->breakdown);
	if (status < 300)
		return xasprintf("the response is %s: %s",
				 response->json ? "no reply" : "not JSON",
				 message[0] ? message : "it is empty");
	if (status < 400)
		return xasprintf(
			"HTTP %ld: a redirect, which is not followed lest the key travel; give the final URL",
			status);
	return xasprintf("HTTP %ld%s%s", status, message[0] ? ": " : "",
			 message);
}

char *response_reason(const struct response *response)
{
	char *raw = raw_reason(response), *reason = scrub_reason(raw);

	free(raw);
	return reason;
}

void response_free(struct response *response)
{
	free(response->breakdown);
	buffer_free(&response->body);
	cJSON_Delete(response->json);
}
