/* SPDX-License-Identifier: MIT */
/* What task.ini tells the compiler, before it is held against the header. */
#ifndef WHET_POLICY_TEMPLATE_MANIFEST_H
#define WHET_POLICY_TEMPLATE_MANIFEST_H

#include "base/ini_file.h"
#include "policy/template.h"

/* Between the items of a value. */
#define MANIFEST_SEPARATORS ", \t"

int template_read_manifest(struct template *t, const struct ini_file *ini);

#endif
