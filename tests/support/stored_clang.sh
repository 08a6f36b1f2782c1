#!/bin/bash
# SPDX-License-Identifier: MIT
# For WHET_CLANG: clang, whose results are kept in the folder $CLANG_STORE.
# What the host has compiled in prepare(), a guest then need not.
set -euo pipefail

source=$(mktemp)
trap 'rm -f "$source" "$source.o"' EXIT
cat >"$source"
key=$(echo "$*" | cat - "$source" | sha256sum)
object=$CLANG_STORE/${key%% *}.o
if [ ! -e "$object" ]; then
	clang-19 "$@" <"$source" >"$source.o"
	mv "$source.o" "$object"
fi
cat "$object"
