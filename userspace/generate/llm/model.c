// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "generate/llm/wire.h"

char *variable_trimmed(const char *name)
{
	const char *text = getenv(name) ?: "";
	char *value = trimmed_copy(text, strlen(text));

	if (value[0])
		return value;
	free(value);
	return NULL;
}

/* What is wrong with @url; else NULL. */
static const char *url_fault(const char *url)
{
	const char *host;

	if (strncasecmp(url, "http://", strlen("http://")) != 0 &&
	    strncasecmp(url, "https://", strlen("https://")) != 0)
		return "must start with http:// or https://";
	host = strstr(url, "://") + strlen("://");
	if (!host[0] || strchr("/:", host[0]))
		return "names no host";
	if (memchr(host, '@', strcspn(host, "/")))
		return "may not hold a user or a password, as the run records it; put the key in the environment";
	if (strpbrk(host, "?#"))
		return "may not hold ? or #, as paths are added to it";
	for (; *host; host++)
		if (isspace((u8)*host) || iscntrl((u8)*host))
			return "may not hold blanks";
	return NULL;
}

static int set_url(struct model *model, const char *url)
{
	const struct wire *wire = wires[model->provider];
	const char *fault;
	size_t length;

	model->url = url ? trimmed_copy(url, strlen(url)) :
			   variable_trimmed(wire->url_variable);
	if (!model->url)
		model->url = xstrdup(wire->public_url);
	/* The URL is not quoted, since it may hold a secret. */
	fault = url_fault(model->url);
	if (fault)
		return fail_input("%s: the URL in %s %s", model->label,
				  url ? "--llm-url" : wire->url_variable,
				  fault);
	length = strlen(model->url);
	while (model->url[length - 1] == '/')
		model->url[--length] = '\0';
	return 0;
}

int model_parse(const char *label, const char *url, struct model *model)
{
	*model = (struct model){ 0 };
	for (size_t i = 0; i < ARRAY_SIZE(wires); i++) {
		size_t length = strlen(wires[i]->prefix);

		if (!has_prefix(label, wires[i]->prefix) || !label[length])
			continue;
		model->label = xstrdup(label);
		model->provider = i;
		model->name = model->label + length;
		if (!set_url(model, url))
			return 0;
		model_free(model);
		return ERR_INPUT;
	}
	return fail_input(
		"\"%s\" names no model; write openai:NAME or anthropic:NAME (llama.cpp, Ollama and vLLM are openai:NAME with --llm-url)",
		label);
}

void model_free(struct model *model)
{
	free(model->label);
	free(model->url);
	*model = (struct model){ 0 };
}

bool model_is_public(const struct model *model)
{
	return !strcasecmp(model->url, wires[model->provider]->public_url);
}
