# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Counting the results of programs that print TAP.

passed=0 failed=0 skipped=0

is_required() {
	[[ " ${WHET_TEST_REQUIRE-} " == *" $1 "* ]]
}

# count_results NAME LOG: LOG.end holds the exit status and the seconds taken.
count_results() {
	local failed_before=$failed seen=0 needs='' output status seconds line

	output=$(<"$2")
	read -r status seconds <"$2.end"
	while IFS= read -r line; do
		case $line in
		'# needs '*)
			needs=${line#'# needs '}
			continue
			;;
		'# again: '*)
			echo "AGAIN $1:${line#'# again:'}"
			continue
			;;
		*'ok '*'# SKIP'*)
			if is_required "$needs"; then
				failed=$((failed + 1))
			else
				skipped=$((skipped + 1))
			fi
			echo "SKIP $1:${line#*SKIP} (needs $needs)"
			;;
		'ok '*) passed=$((passed + 1)) ;;
		'not ok '*) failed=$((failed + 1)) ;;
		*) continue ;;
		esac
		seen=$((seen + 1))
	done <<<"$output"

	# A crash, a leak at exit or an empty program counts too.
	if ((failed == failed_before && (status != 0 || seen == 0))); then
		failed=$((failed + 1))
	fi
	if ((failed == failed_before)); then
		echo "ok   $1 ($seen tests, $seconds s)"
	else
		printf 'FAIL %s (status %d)\n%s\n' "$1" "$status" "$output"
	fi
}
