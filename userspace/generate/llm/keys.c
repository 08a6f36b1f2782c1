// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/sandbox.h"
#include "generate/llm/keys.h"

#define BEARER "Authorization: Bearer "

/* Only the first that is set is sent: Anthropic refuses two at once. */
static struct key {
	enum provider provider;
	const char *variable;
	const char *header;
	char *value;
} keys[] = {
	{ PROVIDER_OPENAI, OPENAI_KEY_VARIABLE, BEARER, NULL },
	{ PROVIDER_ANTHROPIC, ANTHROPIC_KEY_VARIABLE, "x-api-key: ", NULL },
	{ PROVIDER_ANTHROPIC, ANTHROPIC_TOKEN_VARIABLE, BEARER, NULL },
};

void keys_forget(void)
{
	wipe_api_keys();
}

void keys_load(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		free(keys[i].value);
		keys[i].value = variable_trimmed(keys[i].variable);
	}
	keys_forget();
}

/* The one that is set, or else the usual one. */
static const struct key *key_of(enum provider provider)
{
	const struct key *found = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i].provider == provider &&
		    (!found || (!found->value && keys[i].value)))
			found = &keys[i];
	return found;
}

int key_check(struct model *model)
{
	const struct key *key = key_of(model->provider);

	model->has_key = key->value;
	if (!key->value && model_is_public(model))
		return fail_input(
			"%s needs a key: set %s, or name a server of your own with --llm-url",
			model->label, key->variable);
	for (const char *next = key->value; next && *next; next++)
		if (!isprint((u8)*next))
			return fail_input(
				"%s holds a line break or another character that no key has; set it again",
				key->variable);
	return 0;
}

const char *key_variable(enum provider provider)
{
	return key_of(provider)->variable;
}

char *key_header(enum provider provider)
{
	const struct key *key = key_of(provider);

	return key->value ? xasprintf("%s%s", key->header, key->value) : NULL;
}

static char *redact(char *text, const char *secret)
{
	struct buffer clean = { 0 };
	const char *next = text;

	for (const char *found; (found = strstr(next, secret));
	     next = found + strlen(secret)) {
		buffer_append(&clean, next, found - next);
		buffer_puts(&clean, "[key]");
	}
	buffer_puts(&clean, next);
	free(text);
	return buffer_take(&clean);
}

char *keys_redact(char *text, size_t shortest)
{
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i].value && strlen(keys[i].value) >= shortest)
			text = redact(text, keys[i].value);
	return text;
}
