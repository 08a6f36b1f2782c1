#!/bin/bash
# SPDX-License-Identifier: MIT
# The source hardware on Debian's kernels, with page faults for its samples.
# shellcheck source=tests/support/guest.sh
. "$(dirname "$0")/../support/guest.sh"

# shellcheck disable=SC2016 # for the inner shell
RECORD=(trace record tier --event page-faults --duration 2s -o a.pages -j -- bash -c
	'while :; do printf -v text %2000000s; unset text; done')

test_faults_are_sampled() {
	measures_the_machine
	exits 0 "$WHET" "${RECORD[@]}"
	holds '.source == "hardware" and .windows >= 2 and .counts >= 100'
}

test_debian_keeps_perf_events_from_other_users() {
	exits 3 unprivileged_whet "${RECORD[@]}"
	has err 'cannot sample page-faults: .*perf_event_paranoid'
}

run_tests
