/* SPDX-License-Identifier: MIT */
/* "whet doctor --calibrate". */
#ifndef WHET_CLI_DOCTOR_CALIBRATE_H
#define WHET_CLI_DOCTOR_CALIBRATE_H

#include "cli/cli.h"

int run_calibration(struct invocation *call);

#endif
