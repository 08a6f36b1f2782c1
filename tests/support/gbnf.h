/* SPDX-License-Identifier: MIT */
/* As much of llama.cpp's GBNF as whet writes. A fault in it fails the test. */
#ifndef WHET_TESTS_GBNF_H
#define WHET_TESTS_GBNF_H

#include "base/random.h"

struct gbnf;

/* Recursion is a fault too, since it lets a sentence go on for ever. */
struct gbnf *gbnf_parse(const char *text);
void gbnf_free(struct gbnf *grammar);

/* A random sentence, to be freed. */
char *gbnf_draw(const struct gbnf *grammar, struct rng *rng);
bool gbnf_admits(const struct gbnf *grammar, const char *sentence);

#endif
