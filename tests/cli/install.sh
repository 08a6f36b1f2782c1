#!/bin/bash
# SPDX-License-Identifier: MIT
# Installing the whet that is built, its man pages and its completion.
# scripts/check-install builds and installs in earnest.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

# With a build folder of its own, in which whet counts as up to date.
make_here() {
	mkdir -p build
	ln -sf "$WHET" build/whet
	MAKEFLAGS='' make -rs -C "$ROOT" BUILD="$PWD/build" -o "$PWD/build/whet" "$@" >out 2>err ||
		fail "make $*: $(cat err)"
}

verbs() {
	"$WHET" --help | sed -n '/^Verbs:/,/^$/s/^  \(.\{16\}\).*/\1/p'
}

test_the_version_is_the_changelog_s() {
	local version

	version=$(sed -n '1s/^whet (\([0-9.]*\)) .*/\1/p' "$ROOT/debian/changelog")
	exits 0 "$WHET" --version
	[ "$(cat out)" = "whet $version" ]
	exits 0 "$WHET" --version -j
	holds ".version == \"$version\""
	make_here install-dkms DESTDIR="$PWD/stage"
	has "stage/usr/src/whet-$version/dkms.conf" "^PACKAGE_VERSION=\"$version\"$"
	make_here uninstall-dkms DESTDIR="$PWD/stage"
	rmdir stage/usr/src
}

test_uninstall_undoes_install() {
	local where=(DESTDIR="$PWD/a stage" PREFIX=/opt/x BINDIR=/opt/x/sbin) prefix='a stage/opt/x'

	make_here install SCDOC= "${where[@]}"
	has err 'man pages .* need scdoc'
	exits 0 "$prefix/sbin/whet" eval cc --link 12mbit --duration 1s --policy cubic
	has "$prefix/lib/systemd/system/whet@.service" '^ExecStart=/opt/x/sbin/whet '
	cmp "$prefix/share/bash-completion/completions/whet" "$ROOT/packaging/completion.bash"
	cc -fsyntax-only -I "$prefix/include" "$ROOT/templates/cc/seeds/aimd.c"
	exits 1 grep -r 'a stage' 'a stage'

	echo mine >"$prefix/share/doc/whet/docs/mine"
	make_here uninstall "${where[@]}"
	rm "$prefix/share/doc/whet/docs/mine"
	rmdir "$prefix"/share/doc/whet{/docs,}
	find 'a stage' ! -type d -o -name 'whet*' >left
	[ ! -s left ] || fail "left: $(cat left)"
}

test_man_pages_have_every_verb_and_option() {
	local verb page option pages=stage/usr/share/man

	hash scdoc groff 2>/dev/null || skip_without scdoc
	make_here install-man DESTDIR="$PWD/stage" PREFIX=/usr
	exits 0 groff -man -k -Tutf8 -ww -rLL=200n -P-cbou "$pages"/man?/*
	[ ! -s err ] || fail "groff warns: $(cat err)"
	has out '^EXAMPLES$'
	has out 's64 queue_us = c->rtt_us - c->min_rtt_us;'
	has out 'WHET_CLANG$'
	has out 'systemctl enable --now whet@lte'
	has out /usr/share/doc/whet/README.md
	while read -r verb; do
		page=whet-${verb/ /-}
		has out "^ +$page\(8\)$"
		# shellcheck disable=SC2086 # one word or two
		for option in $("$WHET" $verb --help | grep -oE '^  (-., )?--[^ ]+' | grep -o -- '--.*'); do
			[[ $(<"$pages/man8/$page.8") == *"$option\\fR"* ]] || fail "no $option in $page"
		done
	done < <(verbs)
	while read -r page; do
		[ -e "$pages/man${page##*.}/$page" ] || fail "$page is referred to, and missing"
	done < <(grep -oE '\bwhet[-a-z]*\([78]\)' out | tr '(' . | tr -d ')' | sort -u)
	make_here uninstall DESTDIR="$PWD/stage" PREFIX=/usr
	rmdir "$pages"/man?
}

# offers WORDS ARGUMENT...: what Tab finds for the last argument.
offers() {
	local wanted=$1

	shift
	(
		set +eo pipefail
		# shellcheck source=packaging/completion.bash
		. "$ROOT/packaging/completion.bash"
		COMP_WORDS=("$WHET" "$@") COMP_CWORD=$#
		_whet
		echo "${COMPREPLY[*]}"
	) >out 2>&1
	[ "$(<out)" = "$wanted" ] || fail "whet $*: \"$(<out)\", not \"$wanted\""
}

test_completion() {
	mkdir run
	touch rule.c
	offers trace tr
	offers --version --v
	offers 'new' -j task n
	offers 'cc cache cpufreq' search c
	offers '--link --loss' eval cc --l
	offers '' eval cache --lin
	offers 'sim kernel' eval cc --on ''
	offers kernel eval cc --on = k
	offers 'struct-ops module' load rule.c --via ''
	offers rule.c verify -I run rul
	offers '6.1,6.1 6.1,6.12' verify --kernel 6.1,6
	offers rule.c verify --kernel rul
	offers 'json junit' verify --format j
	offers prometheus status --format p
	offers --confirm-within load rule.c --con
	offers 'oracleGeneral' trace info x --format o
	offers 'miss-ratio byte-miss-ratio' eval cache --objective ''
	offers 'lru,sieve' eval cache --policy lru,sie
	offers 'arms' tier --policy arm
	offers '' eval cc --rtt ''
	offers run show r
	offers rule.c load --default rul
	offers rule.c emit x -o rul
	offers rule.c tier -- cat rul
}

# Those that are essential to any build go without saying.
test_build_depends_is_the_list_of_packages() {
	diff <(sed -n '/^Build-Depends:/,/^[A-Z]/s/^ \([^ ,]*\).*/\1/p' "$ROOT/debian/control" |
		sed 's/-compat$//' | sort) \
		<(sed -En 's/^(build|deb) //p' "$ROOT/scripts/packages" | tr ' ' '\n' |
			grep -vxE 'build-essential|binutils|gcc|libc6-dev|make' | sort -u)
}

run_tests
