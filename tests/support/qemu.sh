# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# For tests that boot guests, or fail to.

need_guest() {
	command -v qemu-system-x86_64 >/dev/null || skip_without guest
	KERNEL=$("$ROOT/scripts/guest-kernel" 6.1)/vmlinuz || skip_without guest
}

# The header of an image, and nothing that could boot.
hollow_kernel() {
	KERNEL=hollow
	printf '%514sHdrS' '' >$KERNEL
}

# wrap_qemu COMMANDS: they run in its place, with the real one in $qemu.
wrap_qemu() {
	mkdir bin
	printf '#!/bin/bash\necho $$ >>%q/qemu.pid\nqemu=%q\n%s\n' \
		"$PWD" "$(command -v qemu-system-x86_64)" "$1" >bin/qemu-system-x86_64
	chmod +x bin/*
	PATH=$PWD/bin:$PATH
}

qemu_is_gone() {
	! ps -o stat= -p "$(paste -sd, qemu.pid)" | grep -qv Z
}
