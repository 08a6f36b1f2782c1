/* SPDX-License-Identifier: MIT */
/* The initial values of an object's global variables, set through its BTF. */
#ifndef WHET_LOADER_VERIFY_GLOBALS_H
#define WHET_LOADER_VERIFY_GLOBALS_H

#include "loader/verify/settings.h"

struct bpf_object;

/* 1 if it is set, 0 if @object has no such variable, or ERR_INPUT. */
int global_set(struct bpf_object *object, const struct verify_setting *setting);

#endif
