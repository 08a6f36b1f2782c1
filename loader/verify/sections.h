/* SPDX-License-Identifier: MIT */
/* The types of programs whose sections are too old or too new for libbpf. */
#ifndef WHET_LOADER_VERIFY_SECTIONS_H
#define WHET_LOADER_VERIFY_SECTIONS_H

#include "base/types.h"

struct bpf_object;
struct bpf_program;

/* Teach libbpf the sections that are newer than it, before an object opens. */
void sections_register(void);
bool section_is_known(const char *section);
/*
 * Where @program has no type, or replaces a function of another program, give
 * it that of the section @fallback, which may be NULL, or else the one that its
 * own section or its argument suggests.
 */
void section_settle_type(const struct bpf_object *object,
			 struct bpf_program *program, const char *fallback);
const char *section_type_name(const struct bpf_program *program);

#endif
