/* SPDX-License-Identifier: MIT */
/* The providers' keys, which only the courier's child may load. */
#ifndef WHET_GENERATE_LLM_KEYS_H
#define WHET_GENERATE_LLM_KEYS_H

#include "generate/llm/model.h"

/* Move them from the environment into memory. */
void keys_load(void);
/* Sets has_key. Fails if the key is malformed, or is needed and missing. */
int key_check(struct model *model);
/* The variable that holds the key of @provider, or should. */
const char *key_variable(enum provider provider);
/* The HTTP header that carries it, to be freed; NULL without a key. */
char *key_header(enum provider provider);
/* Frees @text, and gives it without any key of @shortest bytes or more. */
char *keys_redact(char *text, size_t shortest);

#endif
