#!/bin/bash
# SPDX-License-Identifier: MIT
# whet verify, for BPF C and objects: verdicts, lines, settings and inputs.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/verify.sh
. "$ROOT/tests/support/verify.sh"

# Each broken program, and what its cause and remedy must say.
declare -A EXPLANATIONS=(
	[absent_field]='field or type that this kernel.*bpf_core_field_exists'
	[context_write]='part of the context.*read-only'
	[endless_loop]='loop may never end.*constant bound'
	[floating_point]='arithmetic that BPF lacks.*no float'
	[helper_not_allowed]='not allowed in this type.*SEC'
	[in_header]='may be NULL.*check it for NULL'
	[large_stack]='512 bytes of stack.*600 of them are for scratch.*per-CPU'
	[leaked_reference]='leaks.*bpf_sk_release'
	[packet_bounds]='end of the packet.*data_end'
	[return_value]='may return a value.*only the codes'
	[stack_of_calls]='functions that it calls.*per-CPU'
	[unchecked_value]='may be NULL.*check it for NULL'
	[undefined_function]='does not define.*atoi.*define it'
	[uninitialized_register]='uninitialized.*initialize it'
	[value_overrun]='out of bounds.*clamp'
	[wild_pointer]='used as a pointer.*bpf_probe_read_kernel'
	[wrong_argument]='wrong kind.*on the stack'
	[wrong_licence]='GPL-compatible licence.*SEC."license'
)

# blames FILE SOURCES PATTERN: the one error of FILE is where SOURCES mark it.
blames() {
	local place

	place=$(grep -HnI FAULT "$2".* | cut -d: -f1,2)
	[ "$(grep -c "^$1 " errors)" = 1 ]
	has errors "^$1 rejected $place .*$3"
}

test_broken_programs_have_line_cause_and_remedy() {
	local name objects=(in_header stack_of_calls undefined_function)

	need_verifier
	cp -r "$BPF"/{broken,common.h} .
	for name in "${objects[@]}"; do
		compile "broken/$name.bpf.c" "broken/$name.o"
	done
	exits 1 "$WHET" verify broken -j
	holds ".results | length == ${#EXPLANATIONS[@]} + ${#objects[@]}"
	jq -r '.results[] | .errors[] as $e |
		"\(.file) \(.verdict) \($e.file // .file):\($e.line) \($e.message) \($e.remedy)"' out >errors
	for name in "${!EXPLANATIONS[@]}"; do
		blames "broken/$name.bpf.c" "broken/$name" "${EXPLANATIONS[$name]}"
	done
	for name in "${objects[@]}"; do
		blames "broken/$name.o" "broken/$name" "${EXPLANATIONS[$name]}"
	done
	has err '^broken/in_header.h:6:9: error: '
	has err '^  6 \| return \*count;'
}

test_a_sibling_of_a_rejected_program_has_its_own_verdict() {
	need_verifier
	exits 1 "$WHET" verify -DBROKEN "$BPF/maps.bpf.c" --log -j
	verdicts_are '{"called": "rejected", "caller": "ok"}'
	holds '.results[0] | (.errors | length) == 1 and
		(.programs[0].log | test("\\(71\\) r0 = .*invalid access to packet"; "m")) and
		(.programs[1] | .insns > 5 and .states > 0 and .stack_depth >= 4)'
}

test_werror_is_obeyed() {
	printf '%s\n' '__attribute__((section("xdp"))) int pass(void *ctx)' \
		'{ int idle; return 2; }' >idle.bpf.c
	exits 1 "$WHET" verify idle.bpf.c --cflag -Wall --cflag -Werror
	has err '^idle.bpf.c:2:.*unused variable'
}

test_nothing_is_pinned() {
	need_verifier
	compile "$BPF/maps.bpf.c" maps.o
	# shellcheck disable=SC2016
	exits 0 unshare -m sh -ec 'mount -t bpf bpf /sys/fs/bpf; "$1" verify maps.o; ls /sys/fs/bpf' \
		sh "$WHET"
	has out '^maps.o +caller +ok +[0-9]+ +[0-9]+ +[0-9]+$'
	[ "$(grep -c whet_test_pin out)" = 0 ]
}

test_what_the_kernel_lacks_is_no_rejection() {
	need_verifier
	compile "$BPF/sections.bpf.c" sections.o
	exits 3 "$WHET" verify sections.o -j
	verdicts_are '{"legacy": "ok", "by_argument": "ok", "modern": "ok", "optional": "ok",
		"unknown": "unverifiable", "no_target": "unverifiable", "no_hook": "unverifiable",
		"replacement": "ok", "vague_replacement": "unverifiable", "sleeper": "ok",
		"no_kfunc": "unverifiable"}'
	holds 'all(.results[0].programs[] | select(.ok); .insns > 0)'
	has err 'lacks the kfunc no_such_kfunc'
	has err 'lacks the target.*no_such_function'
	exits 3 "$WHET" verify sections.o --type kprobe -j
	holds '.results[0].programs[] | select(.name == "unknown") | .ok and .type == "kprobe"'
	exits 3 unprivileged_whet verify sections.o -j
	holds 'all(.results[0].programs[]; .verdict == "unverifiable")'
	has err 'needs root'
}

test_globals_and_map_sizes() {
	need_verifier
	compile "$BPF/settings.bpf.c" s.o
	exits 3 "$WHET" verify s.o -j
	verdicts_are '{"configured": "rejected", "with_flows": "unverifiable"}'
	has err 'map flows cannot be made'
	has err 'remedy: .*--map-size flows='
	exits 0 "$WHET" verify s.o --map-size flows=10 --global enabled=true,mode=MODE_FAST \
		--global 'offset = -7,device=eth0,config.ports[2]=0x1bb,config.high=17,packets=1'
	printf '\xef\xbb\xbf' >s.ini
	printf '%s\r\n' '; as the loader does' '[globals]' 'enabled = 1' 'mode = 5' 'offset = -7' \
		'device = "eth0"' 'config.ports[2] = 443' 'config.high = 17' '[maps]' 'flows = 4096' >>s.ini
	exits 0 "$WHET" verify s.o --settings s.ini
	exits 1 "$WHET" verify s.o --global offset=7 --settings s.ini
}

test_the_size_of_an_inner_map() {
	need_verifier
	compile "$BPF/map_of_maps.bpf.c" m.o
	exits 3 "$WHET" verify m.o
	has err 'remedy: .*--map-size tables.inner='
	exits 0 "$WHET" verify m.o --map-size tables.inner=4000000000,tables.inner=8
}

test_bad_settings_are_bad_input() {
	local pair

	compile "$BPF/settings.bpf.c" s.o
	for pair in 'enabld=1/no file has a global enabld' 'enabled=2/give 0 to 1' \
		'offset=32768/give -32768 to 32767' 'config.high=32/give 0 to 31' \
		'packets=-1/out of range' 'mode=MODE_SLOW/not a whole number' \
		'config.ports[3]=1/no element \[3\]' 'config.mid=1/no member mid' \
		'config=1/name a part' 'device=12345678/at most 7' 'enabled/NAME=VALUE'; do
		exits 2 "$WHET" verify s.o --global "${pair%/*}"
		has err "${pair#*/}"
	done
	exits 2 "$WHET" verify s.o --map-size flow=1
	has err 'no file has a map flow'
	printf '[maps]\n\nflows = many\n' >s.ini
	exits 2 "$WHET" verify s.o --settings s.ini
	has err 's.ini:3: "many" is no size'
}

test_vmlinux_h_is_supplied_and_ones_own_wins() {
	need_verifier
	mkdir own tmp
	TMPDIR=$PWD/tmp exits 0 "$WHET" verify "$BPF/tracing.bpf.c" -j
	verdicts_are '{"on_fork": "ok", "on_wakeup": "ok"}'
	rmdir tmp
	printf '\n#error mine\n#include <absent.h>\n' >own/vmlinux.h
	exits 2 "$WHET" verify -I own "$BPF/tracing.bpf.c"
	has err '^own/vmlinux.h:2:2: error: it does not compile .clang: mine'
	has err 'remedy: give its folder with -I'
}

test_c_is_read_however_it_is_saved_or_given() {
	need_verifier
	sed 's/$/\r/' "$BPF/work.bpf.c" | iconv -t UTF-16 >'a "b".c'
	exits 0 "$WHET" verify -I"$BPF" -D 'CALLS=MAX(1,2)' -D'MAX(a,b)=b' 'a "b".c' <(cat "$BPF/work.bpf.c") -j
	holds '[.results[].programs[0].insns] | .[0] == .[1] and .[0] > 10'
	exits 1 "$WHET" verify -I"$BPF" 'a "b".c'
	has err '^a "b".c:11:[0-9]+: error: .*undeclared identifier .CALLS'
}

test_unreadable_files_never_pass() {
	mkdir empty
	compile "$BPF/work.bpf.c" good.o -DCALLS=1
	head -c 700 good.o >cut.o
	: >nothing.o
	echo 'int x;' >data.c
	compile data.c data.o
	cc -c data.c -o host.o
	echo 'Not code.' >notes.txt
	exits 2 "$WHET" verify cut.o nothing.o data.o host.o empty absent.o notes.txt -j
	holds '[.results[].verdict] == [range(7) | "unreadable"]'
	has err '^data.o: error: it has no BPF program'
	has err '^empty: the folder holds no'
	compile "$BPF/work.bpf.c" other.o -DCALLS=1 --target=bpfeb
	exits 3 "$WHET" verify other.o
	has err 'other byte order'
}

test_an_object_needs_no_compiler_nor_debug_info() {
	need_verifier
	echo '__attribute__((section("xdp"))) int bare(int *ctx) { return ctx[99]; }' >bare.c
	compile bare.c bare.o -g0
	WHET_CLANG=absent WHET_LIBCLANG=absent exits 1 "$WHET" verify bare.o
	has err '^bare.o: error: .*context'
	has err 'compile with -g'
}

test_folders_come_in_order_whatever_the_jobs() {
	local i

	need_verifier
	mkdir -p tree/deep tree/.git
	for i in $(seq 40); do
		echo "__attribute__((section(\"xdp\"))) int p$i(void *ctx) { return 2; }"
	done >tree/many.c
	compile tree/many.c tree/deep/many.o
	policy tree/best.c 'return 30000;'
	echo 'int main(void) { return 0; }' >tree/loader.c
	cc -c tree/loader.c -o tree/loader.o
	cp "$ROOT/templates/prefetch/evaluator.c" tree
	touch tree/.git/x.o
	ln -s .. tree/deep/up
	exits 0 "$WHET" verify tree/ --jobs 1 -j
	holds '[.results[].file] == ["tree/best.c", "tree/deep/many.o", "tree/many.c"] and
		(.results[1].programs | length) == 40'
	has err 'tree/loader.c: left out'
	"$WHET" verify tree ./tree/many.c --jobs 3 --format json | cmp - out
}

test_a_folder_hides_no_program_behind_a_macro() {
	need_verifier
	mkdir src include
	printf '%s\n' '#pragma once' '#include "own.h"' '#include <hooks.h>' >src/own.h
	echo '#define HOOK __attribute__((section("xdp")))' >include/hooks.h
	printf '%s\n' '#include "own.h"' 'HOOK int far(int *ctx) { return ctx[99]; }' >src/far.c
	printf '%s\n' '#include "own.h"' '#include <stdio.h>' 'int say(void);' >src/loader.c
	exits 1 "$WHET" verify -I include src -j
	holds '[.results[] | .file, .verdict] == ["src/far.c", "rejected"]'
}

test_linked_struct_ops() {
	need_verifier
	"$WHET" emit "$ROOT/templates/cc/seeds/aimd.c" --format bpf-c -o - |
		sed 's/"\.struct_ops"/".struct_ops.link"/' >linked.bpf.c
	has linked.bpf.c struct_ops.link
	exits 0 "$WHET" verify linked.bpf.c -j
	holds '.results[0].programs | length > 2 and all(.type == "struct_ops")'
}

test_debians_objects_agree_with_bpftool() {
	need_verifier
	dpkg -L libxdp1 xdp-tools xdp-tests >/dev/null || skip_without 'the xdp packages'
	ROUNDS=0 exits 0 "$ROOT/scripts/bench-verify" "$WHET"
	has out 'agrees on ([1-9][0-9]+) of the \1 objects'
}

run_tests
