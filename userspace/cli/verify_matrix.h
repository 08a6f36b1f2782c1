/* SPDX-License-Identifier: MIT */
/* The table of programs by kernels. */
#ifndef WHET_CLI_VERIFY_MATRIX_H
#define WHET_CLI_VERIFY_MATRIX_H

#include "loader/verify/result.h"

/* Whether any of @results is from a guest. */
bool matrix_exists(const struct verify_results *results);
/* They are in the order that verify_in_guests() gives. */
void matrix_print(const struct verify_results *results);

#endif
