/* SPDX-License-Identifier: MIT */
/* What came back from a server, and what it means if it is no reply. */
#ifndef WHET_GENERATE_LLM_RESPONSE_H
#define WHET_GENERATE_LLM_RESPONSE_H

#include <cJSON.h>

#include "base/buffer.h"

#define NO_DELAY (-1)

enum advice {
	ADVICE_NONE,
	ADVICE_RETRY,
	ADVICE_GIVE_UP,
};

struct response {
	bool was_sent;	 /* some of the request may have reached the server */
	long status;	 /* 0 if none came */
	char *breakdown; /* why the body is not whole; else NULL */
	struct buffer body;
	cJSON *json; /* NULL unless the body is JSON */

	s64 delay_us;	     /* that the server asks for, or NO_DELAY */
	bool has_fine_delay; /* from retry-after-ms, which comes first */
	enum advice advice;
};

enum failure {
	FAILURE_LOST, /* it may have been billed; none of the others was */
	FAILURE_PASSING,
	FAILURE_RATE_LIMIT,
	FAILURE_LOADING,
	FAILURE_CAP_RENAMED, /* the server wants max_completion_tokens */
	FAILURE_TOO_LONG,
	FAILURE_FILTERED,
	FAILURE_DENIED,
	FAILURE_NO_QUOTA,
};

/* Note what the header @line says of trying again. */
void response_read_header(struct response *response, const char *line);
bool response_is_success(const struct response *response);
enum failure response_failure(const struct response *response);
/* One scrubbed line, to be freed. */
char *response_reason(const struct response *response);
void response_free(struct response *response);

#endif
