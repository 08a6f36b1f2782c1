/* SPDX-License-Identifier: MIT */
/* What a child gives up before it runs a candidate's code, or a command. */
#ifndef WHET_BASE_SANDBOX_H
#define WHET_BASE_SANDBOX_H

/*
 * Become the user who invoked sudo, if any, forget the environment, bound
 * memory, and refuse every system call that reaches outside the process.
 */
int sandbox_enter(void);

/*
 * Become the user who invoked sudo, if any, with that user's groups and home.
 * Silent: 0 or -errno.
 */
int resume_invoking_user(void);

/* Bound the memory of a program that is about to be executed. */
void limit_command(void);

#define OPENAI_KEY_VARIABLE "OPENAI_API_KEY"
#define ANTHROPIC_KEY_VARIABLE "ANTHROPIC_API_KEY"
#define ANTHROPIC_TOKEN_VARIABLE "ANTHROPIC_AUTH_TOKEN"

/* Take these out of the environment, and out of /proc/self/environ. */
void wipe_api_keys(void);

#endif
