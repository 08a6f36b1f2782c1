#!/bin/bash
# SPDX-License-Identifier: MIT
# Objects for whet load, and the module's route as far as it goes without whet.ko.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

NAME=whet_o$$
TIER_POLICY=$ROOT/templates/tier/seeds/sum.c

clean_up() {
	"$WHET" unload $NAME >/dev/null 2>&1 || true
}

# emit_object FILE [options]
emit_object() {
	policy five.c 'return 5 * c->mss;'
	"$WHET" emit five.c --format bpf-object -o "$@"
}

# with_module VERSION COMMAND...: where sysfs shows that version, or with "" none.
with_module() {
	# shellcheck disable=SC2016
	unshare --mount bash -ec 'mount -t tmpfs none /sys/module
		[ -z "$0" ] || { mkdir -p /sys/module/whet/cwnd; echo "$0" >/sys/module/whet/cwnd/version; }
		exec "$@"' "$@"
}

test_every_seed_passes_the_verifier_on_the_hook() {
	need_root
	exits 0 "$WHET" verify --via module "$ROOT"/templates/cc/seeds/*.c -j
	holds '(.results | length) > 5 and
		all(.results[]; .ok and [.programs[].name] == ["whet_on_call"])'
}

test_an_object_loads_under_any_name() {
	need_root
	emit_object five.bin --name another
	exits 0 "$WHET" load five.bin --name $NAME -j
	holds '.via == "struct-ops" and .gates == []'
	has /proc/sys/net/ipv4/tcp_available_congestion_control "\\<$NAME\\>"
	exits 1 unshare --net "$WHET" load five.bin --name $NAME --default
	has err 'gates cannot run on an object.*--force'
	exits 0 "$WHET" unload $NAME
}

test_a_bad_object_is_refused() {
	emit_object five.o --via module
	exits 2 "$WHET" load five.o --name $NAME --via struct-ops
	has err 'made for --via module'
	exits 2 "$WHET" load five.o --name whet.hook
	has err 'whet keeps the name'
	head -c 2000 five.o >cut.o
	: >empty.o
	for object in cut.o empty.o "$WHET"; do
		exits 2 "$WHET" load "$object" --name $NAME
		has err 'not a BPF object, or a damaged one|larger than the limit'
	done
	echo 'int number = 1;' | clang-19 --target=bpf -g -c -x c - -o foreign.o
	exits 2 "$WHET" load foreign.o --name $NAME
	has err "not a congestion control of whet's"
	"$WHET" emit five.c --format bpf-c --via module -o - |
		sed 's/define CC_HOOK_VERSION .*/define CC_HOOK_VERSION 99/' |
		clang-19 --target=bpf -O2 -g -nostdinc -Wall -Werror -c -x c - -o later.o
	exits 2 "$WHET" load later.o --name $NAME
	has err 'from another version of whet'
}

test_a_missing_or_different_module_is_explained() {
	need_root
	emit_object five.o --via module
	exits 3 with_module '' "$WHET" load five.c --name $NAME --via module
	has err 'whet.ko is not loaded.*make module'
	exits 3 with_module '' "$WHET" eval cc --link 12mbit --on kernel --via module --policy five.c
	has err 'whet.ko is not loaded'
	exits 3 with_module 99 "$WHET" load five.o --name $NAME
	has err 'whet.ko is from another version of whet'
}

test_the_module_needs_privilege() {
	emit_object five.o --via module
	exits 3 unprivileged_whet load five.o --name $NAME
	has err 'needs root'
}

test_a_tier_policy_is_emitted_but_not_loaded() {
	exits 2 "$WHET" load "$TIER_POLICY" --name $NAME
	has err 'run it with whet tier'
	exits 2 "$WHET" emit "$TIER_POLICY" --format bpf-object --via struct-ops -o tier.o
	has err 'cannot enter the kernel through struct-ops'
	exits 0 "$WHET" emit "$TIER_POLICY" --format bpf-object -o tier.o
	exits 2 "$WHET" load tier.o --name $NAME
	has err 'give its policy to whet tier'
	exits 0 "$WHET" emit "$TIER_POLICY" --format c -o tier.h
	cc -Wall -Wextra -Werror -nostdinc -fsyntax-only -x c - <<<'#include "tier.h"'
	need_root
	exits 0 "$WHET" verify "$TIER_POLICY" -j
	holds '.results[0].programs[0].name == "whet_on_page"'
}

run_tests
