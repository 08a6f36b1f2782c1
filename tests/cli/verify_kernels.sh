#!/bin/bash
# SPDX-License-Identifier: MIT
# whet verify --kernel. Boots are costly, so one command tries all that it can.
# shellcheck disable=SC2016 # for jq, and for what stands in for QEMU
# shellcheck source=tests/support/lib.sh
. "$(dirname "$0")/../support/lib.sh"
# shellcheck source=tests/support/qemu.sh
. "$ROOT/tests/support/qemu.sh"

is_sanitized() {
	ldd "$WHET" | grep libasan >/dev/null
}

# verdict FILE KERNEL VERDICT
verdict() {
	holds "[.results[] | select(.file == \"$1\" and .kernel == \"$2\").verdict] == [\"$3\"]"
}

# A cache of kernels in the current folder, which anyone may read.
share_kernels() {
	local series folder

	mkdir -p cache/whet/kernels
	for series; do
		folder=$("$ROOT/scripts/guest-kernel" "$series") || skip_without guest
		cp -al "$folder" cache/whet/kernels 2>/dev/null || cp -an "$folder" cache/whet/kernels
	done
	chmod a+rx cache cache/whet cache/whet/kernels cache/whet/kernels/*
	export XDG_CACHE_HOME=$PWD/cache
}

use_own_tmp() {
	mkdir -m 777 tmp
	export TMPDIR=$PWD/tmp
}

# An object that takes no compiler's time.
some_object() {
	echo '__attribute__((section("xdp"))) int pass(void *ctx) { return 2; }' |
		clang-19 --target=bpf -O2 -xc -c -o pass.o -
}

test_a_user_without_privilege_verifies_on_each_kernel() {
	local kernels=6.1,6.12

	! is_sanitized || kernels=6.1
	need_guest
	share_kernels ${kernels/,/ }
	use_own_tmp
	cp "$ROOT"/tests/data/kernels/*.bpf.c "$ROOT/templates/cc/seeds/aimd.c" .
	policy broken.c 'return nothing;'
	chmod a+r ./*.c
	exits 1 unprivileged_whet verify -j --kernel $kernels --kernel 6.1 --kernel-timeout 10m \
		--global leaks=0 aimd.c broken.c configured.bpf.c module.bpf.c newer.bpf.c older.bpf.c
	rmdir tmp
	holds '.kernels[0] | .name == "6.1" and (.release | startswith("6.1."))'
	holds '[.results[] | select(.file == "broken.c") | .kernel, .errors[0].line] == [null, 4]'
	verdict aimd.c 6.1 ok
	verdict configured.bpf.c 6.1 ok
	verdict module.bpf.c 6.1 ok
	verdict older.bpf.c 6.1 ok
	verdict newer.bpf.c 6.1 rejected
	holds 'first(.results[] | select(.file == "newer.bpf.c")) |
		[.programs[].verdict] == ["rejected", "ok"] and
		any(.errors[]; .line == 12 and (.remedy | test("require a kernel that has it")))'
	[ $kernels != 6.1 ] || return 0
	verdict aimd.c 6.12 ok
	verdict module.bpf.c 6.12 ok
	verdict newer.bpf.c 6.12 ok
	verdict older.bpf.c 6.12 rejected
	holds 'last(.results[] | select(.file == "older.bpf.c")).errors[0] |
		.line == 11 and .file == null'
}

test_a_guest_that_fails_passes_nothing() {
	hollow_kernel
	cp hollow other
	some_object
	cache_policy lru.c 'return c->now;'
	wrap_qemu '[[ $* != *other* ]] || exec sleep 1000
		[[ $* =~ file:([^ ]*) ]]
		echo "Kernel panic - not syncing: out of luck" >"${BASH_REMATCH[1]}"'
	exits 3 "$WHET" verify --kernel hollow pass.o lru.c
	has out '^file +program +hollow$'
	has out '^pass.o +- +unverifiable$'
	has out '^lru.c +- +ok$'
	has err 'pass.o: .*had a kernel panic - not syncing: out of luck'
	exits 3 "$WHET" verify --kernel other --kernel-timeout 100ms pass.o --format junit
	has out '<testsuite .*other'
	has out 'did not boot within 100ms'
	qemu_is_gone
}

# What a kernel lacks may be in a module, if that failed to load.
test_only_a_failed_module_excuses_a_program() {
	hollow_kernel
	some_object
	jq -nc '{results: [{file: "/0.o", errors:
		[{verdict: "unverifiable", message: "no kfunc", kernel_lacks: true}]}]}' >results
	wrap_qemu '[[ $* =~ file:[^\ ]*\ -serial\ file:([^ ]*)\ -serial\ file:([^ ]*) ]]
		cat message results >"${BASH_REMATCH[1]}"
		echo 0 >"${BASH_REMATCH[2]}"'
	echo 'a remark {in braces}' >message
	exits 1 "$WHET" verify --kernel hollow pass.o
	has err 'remedy: .* lib/modules/.* beside the image'
	has err 'on hollow: a remark \{in braces}$'
	echo 'cannot load the module x.ko' >message
	exits 3 "$WHET" verify --kernel hollow pass.o
	has err 'pass.o: .*no kfunc'
}

test_an_interruption_leaves_nothing() {
	local status=0

	hollow_kernel
	some_object
	use_own_tmp
	wrap_qemu 'exec sleep 1000'
	"$WHET" verify --kernel hollow pass.o >out 2>err &
	eventually test -s qemu.pid
	kill -TERM $!
	wait $! || status=$?
	[ $status -eq 3 ]
	has err interrupted
	qemu_is_gone
	rmdir tmp
}

test_an_interrupted_fetch_leaves_nothing() {
	local status=0

	need_guest
	some_object
	mkdir bin
	printf '#!/bin/sh\necho $$ >%q/apt.pid\nexec sleep 1000\n' "$PWD" >bin/apt-get
	chmod +x bin/apt-get
	PATH=$PWD/bin:$PATH XDG_CACHE_HOME=$PWD "$WHET" verify --kernel 6.1 pass.o 2>err &
	eventually test -s apt.pid
	kill -TERM $!
	wait $! || status=$?
	[ $status -eq 3 ]
	[ "$(echo whet/kernels/*)" = 'whet/kernels/apt whet/kernels/lock' ]
	cp apt.pid qemu.pid
	eventually qemu_is_gone
}

test_a_version_that_cannot_be_fetched_is_named() {
	need_guest
	some_object
	mkdir bin
	ln -s /bin/false bin/apt-get
	PATH=$PWD/bin:$PATH XDG_CACHE_HOME=$PWD exits 3 "$WHET" verify -j --kernel 9.99 pass.o
	has err 'apt offers no kernel 9.99'
	holds '.error | test("cannot fetch Debian.s kernel 9.99")'
}

test_bad_images_are_refused_before_any_boot() {
	need_guest
	some_object
	wrap_qemu 'exit 1'
	head -c 1000000 "$KERNEL" >short
	cp "$KERNEL" damaged
	dd if=/dev/zero of=damaged bs=1M seek=1 count=1 conv=notrunc status=none
	install -m 0 short private
	exits 2 "$WHET" verify --kernel absent pass.o
	has err 'cannot read the kernel absent: No such file'
	exits 2 "$WHET" verify --kernel pass.o pass.o
	has err 'pass.o is no x86 kernel image'
	exits 2 "$WHET" verify --kernel short pass.o
	has err 'short is cut short'
	exits 2 "$WHET" verify --kernel damaged pass.o
	has err 'damaged is damaged'
	exits 2 unprivileged_whet verify --kernel private pass.o
	has err 'Permission denied; give a copy that you may read'
	exits 2 "$WHET" verify --kernel-timeout 1m pass.o
	[ ! -e qemu.pid ]
}

test_a_missing_qemu_is_told_before_any_fetch() {
	some_object
	exits 3 env PATH=/nonexistent XDG_CACHE_HOME="$PWD" "$WHET" verify --kernel 6.1 pass.o
	has err 'install qemu-system-x86'
	[ ! -e whet ]
}

test_doctor_tells_whether_guests_can_run() {
	local missing

	need_guest
	exits 0 "$WHET" doctor
	has out '^yes +guests'
	has out '^yes +debian-kernels'
	for missing in qemu-system-x86_64 xz; do
		mkdir $missing
		cp -s /usr/bin/{bash,ldd,mount,stty,apt-get,dpkg-deb,flock,qemu-system-x86_64,xz} $missing
		rm $missing/$missing
		PATH=$PWD/$missing "$WHET" doctor >$missing/out || true
	done
	has qemu-system-x86_64/out '^no +guests .*install qemu-system-x86$'
	has xz/out '^yes +guests'
	has xz/out '^no +debian-kernels .*xz-utils$'
}

run_tests
