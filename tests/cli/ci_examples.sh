#!/bin/bash
# SPDX-License-Identifier: MIT
# The examples in examples/ci. Their commands run on this machine's kernel,
# unless IN_GUESTS is set, as scripts/check-kernels does.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"

EXAMPLES=$ROOT/examples/ci

# command_of FILE VERB: the lines of its block, folded as YAML does.
command_of() {
	awk -v verb="$2" '
		$1 == "whet" && $2 == verb { depth = index($0, "whet") }
		depth && match($0, /[^ ]/) != depth { exit }
		depth { printf "%s ", substr($0, depth) }' "$EXAMPLES/$1" |
		if [ -n "${IN_GUESTS-}" ]; then cat; else sed 's/ --kernel [^ ]*//'; fi
}

# The files that the examples name, with the baselines that docs/ci.md saves.
make_project() {
	mkdir bin bpf ci include links policies
	ln -s "$WHET" bin/whet
	PATH=$PWD/bin:$PATH
	echo '#define VERDICT 2' >include/verdict.h
	printf '#include <verdict.h>\n%s\n' \
		'__attribute__((section("xdp"))) int filter(int *ctx) { return VERDICT; }' \
		>bpf/filter.bpf.c
	cp "$ROOT/templates/cc/seeds/target.c" policies/lte.c
	echo 4 >links/lte.trace
	whet verify bpf policies -I include ${IN_GUESTS:+--kernel 6.1,6.12} \
		--save-baseline ci/verifier.json >/dev/null
	whet eval cc --link links/lte.trace --rtt 20ms --policy policies/lte.c -j >ci/scores.json
}

test_the_workflow_passes_actionlint() {
	command -v actionlint >/dev/null || skip_without actionlint
	actionlint "$EXAMPLES/github.yml"
}

test_the_commands_pass_what_is_sound_and_stop_the_rest() {
	[ -n "${IN_GUESTS-}" ] || need_verifier
	[ "$(command_of github.yml eval)" = "$(command_of gitlab.yml eval)" ]
	make_project
	exits 0 sh -c "$(command_of gitlab.yml verify)"
	has verifier.xml '<testcase .*filter'
	exits 0 sh -c "$(command_of gitlab.yml eval)"

	echo '#define VERDICT ctx[1000]' >include/verdict.h
	policy policies/lte.c 'return 2 * c->mss;'
	exits 1 sh -c "$(command_of github.yml verify)"
	has out '^::error file=bpf/filter.bpf.c,line=2'
	exits 1 sh -c "$(command_of github.yml eval)"
	has err 'policies/lte.c scores .* below the expected'
}

run_tests
