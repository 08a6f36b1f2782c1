#!/bin/bash
# SPDX-License-Identifier: MIT
# The command line: help, bad usage, exit codes and JSON errors.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

test_every_verb_has_help_with_examples() {
	exits 0 "$WHET" --help
	sed -n '/^Verbs:/,/^$/s/^  \(.\{16\}\).*/\1/p' out >verbs
	[ "$(wc -l <verbs)" -ge 10 ]
	while read -ra verb; do
		exits 0 "$WHET" "${verb[@]}" --help
		has out "^usage: whet ${verb[*]}"
		has out "^  (sudo )?whet ${verb[*]}"
		"$WHET" help "${verb[@]}" | cmp - out
	done <verbs
}

refused() {
	local message=$1

	shift
	exits 2 "$WHET" "$@"
	has err "$message"
}

test_bad_usage_names_its_cause() {
	local eval=(eval cc --link 12mbit --policy cubic)

	refused 'usage: whet VERB'
	refused '"frobnicate" is not' frobnicate
	refused 'no task "disk"' eval disk
	refused 'task is missing' eval --link 12mbit
	refused '--link is missing' eval cc --policy cubic
	refused '--policy is missing' eval cc --link 12mbit
	refused '--output is missing' search cc --link 12mbit
	refused 'unknown option --lin' eval cc --lin 12mbit
	refused '--rtt needs a value' "${eval[@]}" --rtt
	refused '--rtt: "20" is not a time' "${eval[@]}" --rtt 20
	refused '--queue: 0 is out of range' "${eval[@]}" --queue 0
	refused '--loss: "0.1" is not a percentage' "${eval[@]}" --loss 0.1
	refused 'not one of sim, kernel' "${eval[@]}" --on moon
	refused 'cannot read .* at "speed"' "${eval[@]}" --objective '2 * speed'
	refused 'needs --flow-size' "${eval[@]}" --objective completion
	refused 'bbr .* --on kernel' eval cc --link 12mbit --policy bbr
	refused 'missing.c: No such file' eval cc --link 12mbit --policy missing.c
	refused 'cannot take the name' load x.c --name has-a-dash
	refused 'cannot take the name' load x.c --name sixteen_letters_
}

test_errors_are_json_too() {
	exits 2 "$WHET" eval cc -j --link 12mbit --policy cubic --rtt fast
	holds '.error | test("--rtt")'
	exits 2 "$WHET" -j frobnicate
	holds '.error'
}

test_a_full_output_is_an_error() {
	local status=0

	"$WHET" eval cc --link 12mbit --policy cubic >/dev/full || status=$?
	[ $status -eq 3 ]
}

test_baselines_need_no_compiler() {
	export WHET_CLANG=absent WHET_LIBCLANG=absent
	exits 0 "$WHET" eval cc --link 12mbit --policy all
	exits 3 "$WHET" eval cc --link 12mbit --policy copa
	has err 'install libclang'
	exits 3 "$WHET" doctor
	has out '^no +compiler'
}

test_without_privilege_the_kernel_is_exit_3() {
	policy p.c 'return 30000;'
	exits 3 unprivileged_whet verify p.c
	has err "passes whet's checker.*root"
	exits 3 unprivileged_whet load p.c --name whet_test
	exits 3 unprivileged_whet status
	exits 3 unprivileged_whet eval cc --link 12mbit --policy cubic --on kernel
	exits 0 unprivileged_whet doctor
	has out '^no +verifier.*root'
}

run_tests
