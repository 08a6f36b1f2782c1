// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "generate/llm/keys.h"
#include "generate/llm/scrub.h"
#include "generate/llm/transfer.h"
#include "generate/llm/wire.h"

#define CONNECT_TIMEOUT_MS 5000L

#define set_option(transfer, name, value) \
	libcurl.easy_setopt((transfer)->handle, CURLOPT_##name, value)

static size_t on_body(char *data, size_t one, size_t size, void *context)
{
	struct transfer *transfer = context;

	if (transfer->response.body.size + size > MAX_BODY_BYTES) {
		transfer->is_oversized = true;
		return 0;
	}
	buffer_append(&transfer->response.body, data, size);
	return size;
}

static size_t on_header(char *data, size_t one, size_t size, void *context)
{
	struct transfer *transfer = context;
	char *line = xasprintf("%.*s", (int)size, data);

	response_read_header(&transfer->response, line);
	free(line);
	return size;
}

static int on_connected(void *context, char *remote, char *local,
			int remote_port, int local_port)
{
	struct transfer *transfer = context;

	if (transfer->may_send && !transfer->may_send(transfer->owner))
		return CURL_PREREQFUNC_ABORT;
	transfer->response.was_sent = true;
	return CURL_PREREQFUNC_OK;
}

static void add_header(struct transfer *transfer, const char *line)
{
	if (!line)
		return;
	transfer->headers = libcurl.slist_append(transfer->headers, line);
	if (!transfer->headers)
		out_of_memory();
	set_option(transfer, HTTPHEADER, transfer->headers);
}

static bool is_loopback(const char *url)
{
	const char *host = strstr(url, "://") + strlen("://");

	return has_prefix(host, "127.0.0.") || has_prefix(host, "[::1]") ||
	       has_prefix(host, "localhost:") || has_prefix(host, "localhost/");
}

static void set_connection(struct transfer *transfer, const char *url,
			   s64 timeout_us)
{
	const char *authorities = getenv("SSL_CERT_FILE");

	set_option(transfer, URL, url);
	/* A site's proxy cannot reach this machine's loopback. */
	if (is_loopback(url))
		set_option(transfer, PROXY, "");
	if (authorities && authorities[0])
		set_option(transfer, CAINFO, authorities);
	/*
	 * When a connection that it has used before breaks, libcurl sends the
	 * request again, and both might be billed.
	 */
	set_option(transfer, FRESH_CONNECT, 1L);
	set_option(transfer, FORBID_REUSE, 1L);
	/* A server is silent until its reply is whole. */
	set_option(transfer, TCP_KEEPALIVE, 1L);
	set_option(transfer, CONNECTTIMEOUT_MS, CONNECT_TIMEOUT_MS);
	set_option(transfer, TIMEOUT_MS,
		   (long)MAX(timeout_us / USEC_PER_MSEC, 1));
	set_option(transfer, NOSIGNAL, 1L);
#if CURL_AT_LEAST_VERSION(7, 87, 0)
	/* Or a time-out would still wait for the name server. */
	set_option(transfer, QUICK_EXIT, 1L);
#endif
}

struct transfer *transfer_new(enum provider provider, const char *url,
			      s64 timeout_us, void *owner)
{
	struct transfer *transfer = xcalloc(1, sizeof(*transfer));
	char *key = key_header(provider);

	transfer->handle = libcurl.easy_init();
	if (!transfer->handle)
		out_of_memory();
	transfer->owner = owner;
	transfer->response.delay_us = NO_DELAY;
	set_connection(transfer, url, timeout_us);
	set_option(transfer, PRIVATE, owner);
	set_option(transfer, ERRORBUFFER, transfer->error);
	set_option(transfer, WRITEFUNCTION, on_body);
	set_option(transfer, WRITEDATA, transfer);
	set_option(transfer, HEADERFUNCTION, on_header);
	set_option(transfer, HEADERDATA, transfer);
	set_option(transfer, PREREQFUNCTION, on_connected);
	set_option(transfer, PREREQDATA, transfer);
	set_option(transfer, USERAGENT, "whet");
	add_header(transfer, wires[provider]->header);
	add_header(transfer, key);
	free(key);
	return transfer;
}

void transfer_post(struct transfer *transfer, char *request)
{
	transfer->request = request;
	set_option(transfer, POSTFIELDS, request);
	add_header(transfer, "Content-Type: application/json");
	/* Simple servers never say "100 Continue". */
	add_header(transfer, "Expect:");
}

static char *describe_breakdown(const struct transfer *transfer,
				CURLcode result)
{
	if (transfer->is_oversized)
		return xasprintf("the response is over the limit of %d MiB",
				 MAX_BODY_BYTES >> 20);
	if (result == CURLE_OPERATION_TIMEDOUT && transfer->response.was_sent)
		return xstrdup("no reply came in time; see --llm-timeout");
	return xstrdup(transfer->error[0] ? transfer->error :
					    libcurl.easy_strerror(result));
}

void transfer_end(struct transfer *transfer, CURLcode result)
{
	struct response *response = &transfer->response;

	libcurl.easy_getinfo(transfer->handle, CURLINFO_RESPONSE_CODE,
			     &response->status);
	response->json = scrub_json(&response->body);
	if (result == CURLE_OK)
		return;
	response->breakdown = describe_breakdown(transfer, result);
	/* It might end with half of a key, which would not be recognized. */
	buffer_free(&response->body);
}

void transfer_free(struct transfer *transfer)
{
	libcurl.easy_cleanup(transfer->handle);
	libcurl.slist_free_all(transfer->headers);
	response_free(&transfer->response);
	free(transfer->request);
	free(transfer);
}
