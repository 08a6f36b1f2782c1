#!/bin/bash
# SPDX-License-Identifier: MIT
# The manual: its links lead somewhere, it is complete, and its policies are valid.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

# anchors PAGE: as GitHub makes them from the headings.
anchors() {
	sed -nE 's/^#+ +//p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

# links PAGE: those within the tree.
links() {
	grep -oE '\]\([^) ]+\)' "$1" | sed -E 's/^..|.$//g; /^[a-z]+:/d'
}

test_links_lead_somewhere() {
	local page link file count=0

	for page in "$ROOT"/README.md "$ROOT"/docs/*.md; do
		while read -r link; do
			file=${page%/*}/${link%%#*}
			[[ $link != '#'* ]] || file=$page
			if [ ! -e "$file" ]; then
				echo "$page: there is no $link"
			elif [[ $link == *'#'* ]] && ! grep -qxF -- "${link#*#}" <(anchors "$file"); then
				echo "$page: there is no heading for $link"
			fi
			count=$((count + 1))
		done < <(links "$page")
	done >broken
	[ ! -s broken ] || fail "$(cat broken)"
	[ "$count" -gt 100 ]
}

test_the_readme_leads_to_every_page() {
	local page

	for page in "$ROOT"/docs/*.md; do
		grep -qF "](docs/${page##*/})" "$ROOT/README.md" || fail "README.md omits $page"
	done
}

# options_in: the long options that the standard input names.
options_in() {
	grep -oE -- '--[a-z][a-z-]+' | sort -u
}

test_every_option_is_described() {
	local verb

	"$WHET" --help | sed -nE '/^Verbs/,/^$/s/^  (.{16}).*/\1/p' >verbs
	while read -ra verb; do
		"$WHET" "${verb[@]}" --help
	done <verbs | options_in >offered
	has offered '^--confirm-within$'
	cat "$ROOT"/docs/*.md | options_in | comm -23 offered - >missing
	[ ! -s missing ] || fail "no page has $(xargs <missing)"
}

test_its_policies_pass_the_checker() {
	local policy

	awk '/^```/ { file = "" } /^#include <whet\// && previous == "```c" { file = ++n ".c" }
		file { print >file } { previous = $0 }' "$ROOT"/docs/{policies,cache,tier}.md
	[ -e 4.c ]
	for policy in *.c; do
		exits 0 "$WHET" emit "$policy" --format policy -o -
	done
}

run_tests
