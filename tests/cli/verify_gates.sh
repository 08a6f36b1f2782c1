#!/bin/bash
# SPDX-License-Identifier: MIT
# whet verify in CI: limits, baselines and formats.
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/verify.sh
. "$ROOT/tests/support/verify.sh"

insns_of() {
	"$WHET" verify "$1" -j | jq '.results[0].programs[0].insns'
}

test_max_insns() {
	local insns

	need_verifier
	compile "$BPF/work.bpf.c" work.o -DCALLS=10
	insns=$(insns_of work.o)
	exits 0 "$WHET" verify work.o --max-insns "$insns"
	exits 1 "$WHET" verify work.o --max-insns $((insns - 1)) -j
	holds '.results[0] | .ok == false and .programs[0].verdict == "over-limit"'
	has err "processed $insns instructions"
}

test_a_regression_fails_beyond_the_tolerance() {
	need_verifier
	mkdir old new
	compile "$BPF/work.bpf.c" old/work.o -DCALLS=10
	compile "$BPF/work.bpf.c" new/work.o -DCALLS=12
	exits 0 "$WHET" verify old --save-baseline saved.json
	cp saved.json before
	exits 0 "$WHET" verify ./old/work.o --baseline saved.json
	exits 1 "$WHET" verify new --baseline saved.json --tolerance 10% --save-baseline saved.json
	has out '^new/work.o +work +regressed .* \+[12][0-9]\.[0-9]%$'
	cmp before saved.json
	exits 0 "$WHET" verify new --baseline saved.json --tolerance 25% --save-baseline saved.json
	exits 0 "$WHET" verify old --baseline saved.json -j
	holds '.results[0].programs[0] | .insns < .baseline_insns'
}

test_a_new_file_does_not_take_a_namesakes_figures() {
	need_verifier
	mkdir a b
	compile "$BPF/work.bpf.c" a/work.o -DCALLS=1
	compile "$BPF/work.bpf.c" b/work.o -DCALLS=9
	"$WHET" verify a -j >saved.json
	exits 0 "$WHET" verify a b --baseline saved.json
	has err 'b/work.o: work is not in the baseline'
}

test_a_baseline_that_matches_nothing_does_not_pass() {
	need_verifier
	compile "$BPF/work.bpf.c" small.o -DCALLS=1
	compile "$BPF/work.bpf.c" large.o -DCALLS=9
	cp large.o other.o
	exits 0 "$WHET" verify small.o --save-baseline saved.json
	exits 1 "$WHET" verify large.o --baseline saved.json
	exits 2 "$WHET" verify large.o other.o --baseline saved.json --format junit
	has out '<error .*nothing was compared'
	has err 'nothing was compared with, such as small.o'
}

test_only_a_baseline_is_overwritten() {
	need_verifier
	compile "$BPF/work.bpf.c" a.o -DCALLS=1
	cp a.o b.o
	exits 2 "$WHET" verify --save-baseline ./*.o
	has err 'would overwrite ./a.o'
	cmp a.o b.o
	printf '{\n"verify_baseline": 1,\n<<<<<<< HEAD\n' >merged.json
	exits 0 "$WHET" verify a.o --save-baseline merged.json
	exits 0 "$WHET" verify a.o --baseline merged.json
}

test_a_stored_baseline_of_version_1_reads() {
	need_verifier
	exits 1 "$WHET" verify -DCALLS=20 "$BPF/work.bpf.c" \
		--baseline "$ROOT/tests/data/verify-baseline-1.json" -j
	holds '.results[0].programs[0] | .verdict == "regressed" and .baseline_insns == 19'
}

refused() {
	exits 2 "$WHET" verify x.o "${@:2}"
	has err "$1"
}

test_bad_gates_are_bad_usage() {
	printf '{\n"results": [\n' >cut.json
	echo '{"verify_baseline": 2, "results": []}' >later.json
	echo '{"results": [{"policy": "lru"}]}' >eval.json
	echo '{"results": [{"file": "a.o", "programs": [{"name": "p", "insns": "9"}]}]}' >edited.json
	refused 'entry of a.o.*a number "insns"' --baseline edited.json
	refused 'needs a file' --save-baseline -
	refused 'cut.json:[23]: not JSON' --baseline cut.json
	refused 'another version' --baseline later.json
	refused 'not a baseline' --baseline eval.json
	refused 'absent.json: No such file' --baseline absent.json
	refused 'needs --baseline' --tolerance 5%
	refused 'contradict' -j --format junit
	refused 'knows no section' --type nonsense
	refused 'out of range' --max-insns 0 --format json
	holds '.error | test("max-insns")'
}

mixed_folder() {
	mkdir mixed
	compile "$BPF/maps.bpf.c" $'mixed/a<&">,%\n::b.o' -DBROKEN -fdebug-prefix-map="$BPF=$PWD/src"
	: >$'mixed/bad\xff\x01.o'
	cache_policy mixed/lru.c 'return c->now;'
}

test_junit() {
	need_verifier
	mixed_folder
	exits 2 "$WHET" verify mixed --format junit --log
	python3 - <<-'END'
		import xml.etree.ElementTree as tree
		root = tree.parse("out").getroot()
		assert [root.get(k) for k in ("tests", "failures", "errors")] == ["4", "1", "1"]
		called, caller, bad, lru = root.iter("testcase")
		assert called.get("classname") == 'mixed/a<&">,%\n::b.o'
		assert "src/maps.bpf.c:23:" in called.find("failure").text
		assert "invalid access to packet" in called.find("system-out").text
		assert caller.find("failure") is None and len(lru) == 0
		assert bad.find("error").get("type") == "unreadable"
	END
}

test_github() {
	need_verifier
	mixed_folder
	exits 2 "$WHET" verify mixed --format github
	has out '^::error file=src/maps.bpf.c,line=23,col=[0-9]+,title=called in mixed/a<&">%2C%25%0A%3A%3Ab.o is rejected::a packet .*%0ARemedy: '
	has out '^::error file=mixed/bad.* is unreadable::'
	has out '^ok: caller in '
	[ "$(grep -c '^::' out)" = 2 ]
	[ ! -s err ]
}

run_tests
