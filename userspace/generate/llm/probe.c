// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/text.h"
#include "generate/llm/keys.h"
#include "generate/llm/probe.h"
#include "generate/llm/transfer.h"
#include "generate/llm/wire.h"

#define PROBE_TIMEOUT_US (5 * USEC_PER_SEC)
#define LOADING_MINUTES 10
#define LOADING_POLL_US (200 * USEC_PER_MSEC)
#define MAX_SLOTS 256

static struct transfer *get(const struct model *model, const char *url)
{
	struct transfer *transfer = transfer_new(model->provider, url,
						 PROBE_TIMEOUT_US, NULL);

	transfer_end(transfer, libcurl.easy_perform(transfer->handle));
	return transfer;
}

/* A simple server has only POST, so nearly any response will do. */
static int check_access(const struct model *model,
			const struct response *response)
{
	char *reason = response_reason(response);
	int err = 0;

	if (!response->was_sent)
		err = fail_machine(
			"%s: cannot reach %s: %s; %s", model->label, model->url,
			reason,
			model_is_public(model) ?
				"check the network, or set https_proxy" :
				"start the server, or correct --llm-url");
	/* A key may be good for replies, yet lack the scope to list models. */
	else if (response->status == 401 && !strcasestr(reason, "scope"))
		err = fail_input("%s: %s refuses access: %s; %s %s",
				 model->label, model->url, reason,
				 model->has_key ? "check" : "set",
				 key_variable(model->provider));
	free(reason);
	return err;
}

static void read_properties(struct model *model, const cJSON *properties)
{
	const cJSON *defaults =
		cJSON_GetObjectItem(properties, "default_generation_settings");
	s64 slots = wire_count(properties, "total_slots");

	if (!cJSON_IsObject(defaults))
		return;
	model->takes_grammar = true;
	model->context_tokens = MAX(wire_count(defaults, "n_ctx"), 0);
	model->slots = CLAMP(slots, 0, MAX_SLOTS);
}

/* False while the server loads its model. */
static bool ask_properties(struct model *model, const char *url)
{
	struct transfer *transfer = get(model, url);
	bool is_ready = response_failure(&transfer->response) !=
			FAILURE_LOADING;

	read_properties(model, transfer->response.json);
	transfer_free(transfer);
	return is_ready;
}

static int probe_llama_cpp(struct model *model)
{
	s64 deadline_us = clock_us() + LOADING_MINUTES * 60 * USEC_PER_SEC;
	size_t root = strlen(model->url) -
		      (has_suffix(model->url, "/v1") ? strlen("/v1") : 0);
	char *url = xasprintf("%.*s/props", (int)root, model->url);
	bool is_ready = ask_properties(model, url);

	if (!is_ready)
		log_note("waiting for %s to load its model", model->url);
	while (!is_ready && clock_us() < deadline_us) {
		usleep(LOADING_POLL_US);
		is_ready = ask_properties(model, url);
	}
	free(url);
	if (!is_ready)
		return fail_machine(
			"%s has not loaded its model in %d minutes; see its log",
			model->url, LOADING_MINUTES);
	return 0;
}

int probe_server(struct model *model)
{
	char *url = xasprintf("%s%s", model->url,
			      wires[model->provider]->models_path);
	struct transfer *list = get(model, url);
	int err = check_access(model, &list->response);

	if (!err && list->response.status &&
	    model->provider == PROVIDER_OPENAI && !model_is_public(model))
		err = probe_llama_cpp(model);
	transfer_free(list);
	free(url);
	return err;
}
