# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# As lib.sh, for scripts that scripts/vmtest runs as root in a guest. There,
# $WHET is whet, $MODULE is whet.ko and $BUILD is the build folder.
#
# A guest is slow. A script may define prepare(), which runs once on the host,
# in a folder that its tests then find as $PREPARED.

# These tests load modules and change settings: never on the host.
[ -n "${WHET_GUEST_STAGE-}" ] ||
	exec "$(dirname "${BASH_SOURCE[0]}")/../../scripts/vmtest" "$0"

# shellcheck source=tests/support/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

PREPARED=$WHET_GUEST_FILES/$(basename "$0" .sh)

# Only node 0 has processors that are online.
export NEAR_NODE=0 FAR_NODE=1 MEMORYLESS_NODE=2 SMALL_NODE=3

prepare() {
	:
}

if [ "$WHET_GUEST_STAGE" = prepare ]; then
	run_tests() {
		set -eo pipefail
		mkdir -p "$PREPARED"
		cd "$PREPARED"
		trap stop_jobs EXIT
		prepare
	}
fi
