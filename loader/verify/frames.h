/* SPDX-License-Identifier: MIT */
/*
 * The variable that makes a stack too large. clang's error names only some use
 * of the stack, but its remarks give the layout of each frame.
 */
#ifndef WHET_LOADER_VERIFY_FRAMES_H
#define WHET_LOADER_VERIFY_FRAMES_H

#include "loader/verify/result.h"

#define FRAMES_FLAG "-Rpass-analysis=stack-frame-layout"

/* Add a fault for each such frame in clang's @lines; false if there is none. */
bool frames_blame(const struct words *lines, struct verify_result *result);

#endif
