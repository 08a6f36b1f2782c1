/* SPDX-License-Identifier: MIT */
/* Repairs of code that the checker refused, where its meaning is plain. */
#ifndef WHET_GENERATE_LLM_REPLY_MEND_H
#define WHET_GENERATE_LLM_REPLY_MEND_H

#include "generate/llm/reply/cause.h"
#include "generate/llm/reply/code.h"

/* Replaces *@text with a mended one, and gives the chief thing mended. */
enum cause mend(const struct template *template, char **text);

/* Each of these edits only what is wrong. mend_file.c: */
void close_last_brace(struct code *code);
void drop_guards(struct code *code);
void drop_redefinitions(struct code *code);
void drop_unused(struct code *code);
void declare_before_use(struct code *code);
void include_header(struct code *code);

/* mend_signature.c */
void wrap_body(struct code *code);
void name_entry(struct code *code);
void correct_signatures(struct code *code);

/* mend_names.c */
void respell_names(struct code *code);
void reach_features(struct code *code);
void copy_written_feature(struct code *code);
void define_settings(struct code *code);
void make_constants(struct code *code);

#endif
