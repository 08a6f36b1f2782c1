# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# BPF sources and objects, for the tests of whet verify.

# shellcheck disable=SC2034 # for the tests
BPF=$ROOT/tests/data/bpf

# compile SOURCE OBJECT [FLAG...]: as a user's own build would.
compile() {
	clang-19 --target=bpf -O2 -g -w -I"/usr/include/$(uname -m)-linux-gnu" \
		-c "$1" -o "$2" "${@:3}"
}

# verdicts_are JSON: the first file's, by program.
verdicts_are() {
	holds "([.results[0].programs[] | {(.name): .verdict}] | add) == $1"
}
