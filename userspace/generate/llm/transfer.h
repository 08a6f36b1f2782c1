/* SPDX-License-Identifier: MIT */
/* One HTTP request to a model's server. */
#ifndef WHET_GENERATE_LLM_TRANSFER_H
#define WHET_GENERATE_LLM_TRANSFER_H

#include "generate/llm/libcurl.h"
#include "generate/llm/model.h"
#include "generate/llm/response.h"

struct transfer {
	CURL *handle; /* its CURLINFO_PRIVATE is the owner */
	struct response response;

	/* Called once connected, if set. False keeps the request back. */
	bool (*may_send)(void *owner);
	void *owner;

	struct curl_slist *headers;
	char *request;
	bool is_oversized;
	char error[CURL_ERROR_SIZE];
};

/* A GET, ready to perform. */
struct transfer *transfer_new(enum provider provider, const char *url,
			      s64 timeout_us, void *owner);
/* Make it a POST. It takes over @request. */
void transfer_post(struct transfer *transfer, char *request);
/* Complete the response, once libcurl has ended with @result. */
void transfer_end(struct transfer *transfer, CURLcode result);
void transfer_free(struct transfer *transfer);

#endif
