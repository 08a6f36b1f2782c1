#!/bin/bash
# SPDX-License-Identifier: MIT
# Running a command in a guest, and every way in which that can fail.
# shellcheck disable=SC2016 # the guest's shell expands its own commands
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/qemu.sh
. "$ROOT/tests/support/qemu.sh"

RUN_GUEST=$(dirname "$WHET")/tests/tools/run_guest
ODD=$'it\'s "odd" \\ $HOME `x`;\né'

guest() {
	"$RUN_GUEST" --kernel "$KERNEL" "$@"
}

test_a_user_without_privilege_gets_output_and_status() {
	local as_user=()

	need_guest
	mkdir -p data/deep tmp
	head -c 20001 /dev/urandom >"data/deep/$ODD"
	ln -s data/deep link
	ln -s .. data/deep/circle
	ln -s nowhere data/dangling
	cp "$KERNEL" "$RUN_GUEST" .
	chmod -R a+rwX .
	[ "$(id -u)" -ne 0 ] || as_user=(setpriv --reuid 65534 --regid 65534 --clear-groups)
	TMPDIR=$PWD/tmp PATH=/usr/bin exits 7 "${as_user[@]}" ./run_guest --kernel vmlinuz \
		--file link,data --program cat,sleep -- \
		sh -c 'sleep 1000 & cat "link/circle/deep/$0"; printf %s "$0" >&2; exit 7' "$ODD"
	{ cat "link/$ODD" && printf %s "$ODD"; } | cmp - out
	rmdir tmp
}

test_a_panic_fails_with_the_console() {
	need_guest
	exits 3 guest -- sh -c 'echo c >/proc/sysrq-trigger'
	has err 'the guest had a kernel panic'
	has err 'sysrq triggered crash'
}

# Nothing can be done with this /dev/kvm. The guest then resets without a status.
test_a_broken_kvm_is_passed_over() {
	need_guest
	unshare -rm true || skip_without root
	echo 'flags : fpu vmx sse' >cpuinfo
	exits 3 unshare -rm sh -ec '
		mount --bind cpuinfo /proc/cpuinfo
		mount -t tmpfs dev /dev
		touch /dev/kvm
		exec "$@"' - "$RUN_GUEST" --kernel "$KERNEL" -- sh -c 'echo b >/proc/sysrq-trigger'
	has err 'did not boot under KVM; emulating it'
	has err 'the guest stopped before its command ended'
}

test_a_time_out_ends_qemu() {
	need_guest
	wrap_qemu 'exec "$qemu" "$@"'
	exits 3 guest --time-limit 1s -- sleep 1000
	has err 'the guest did not (boot|finish) within 1s'
	qemu_is_gone
}

test_qemu_dies_with_its_caller() {
	need_guest
	wrap_qemu 'exec "$qemu" "$@"'
	"$RUN_GUEST" --kernel "$KERNEL" -- sleep 1000 &
	eventually test -s qemu.pid
	kill -KILL $!
	eventually qemu_is_gone
}

test_what_qemu_refuses_is_told_in_its_words() {
	need_guest
	hollow_kernel
	exits 3 guest -- true
	has err 'the guest did not boot'
	has err '^qemu.*kernel'
}

test_endless_output_is_cut_off() {
	hollow_kernel
	wrap_qemu 'exec yes'
	exits 3 guest -- true
	has err 'the guest printed more than 64 MiB'
	qemu_is_gone
}

test_bad_images_are_refused() {
	: >empty
	mkfifo fifo
	for KERNEL in empty fifo . "$RUN_GUEST"; do
		exits 2 guest -- true
		has err 'is no x86 kernel image; give a bzImage'
	done
	KERNEL=absent exits 2 guest -- true
	has err 'cannot read the kernel absent: No such file'
}

test_what_cannot_be_brought_is_named() {
	hollow_kernel
	mkfifo fifo
	truncate -s 5G huge
	exits 2 guest --file absent -- true
	has err 'cannot copy absent into the guest: No such file'
	exits 2 guest --file fifo -- true
	has err 'fifo into the guest: it is no file or folder'
	exits 2 guest --file huge -- true
	has err 'huge, the guest.s files would exceed 1024 MiB'
	exits 3 guest -- no-such-program
	has err 'needs no-such-program, which is not in PATH'

	echo 'int main(void) { return 0; }' >main.c
	cc -shared -o libgone.so main.c
	cc -o orphan main.c -L. -Wl,--no-as-needed -lgone
	exits 3 guest -- ./orphan
	has err 'the guest needs libgone.so'
}

test_a_missing_qemu_names_its_package() {
	hollow_kernel
	mkdir bin
	ln -s /usr/bin/{ldd,mount,stty,true} bin
	exits 3 env PATH="$PWD/bin" "$RUN_GUEST" --kernel $KERNEL -- true
	has err 'install qemu-system-x86'
}

run_tests
