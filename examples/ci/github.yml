# SPDX-License-Identifier: MIT
# Save as .github/workflows/bpf.yml, and set the repository's variable
# WHET_REPOSITORY to the git URL of whet. See docs/ci.md.
name: BPF

on: [push, pull_request]

permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    # Where the runner has KVM, add "options: --device /dev/kvm".
    container:
      image: debian:12
    steps:
      - name: Install whet
        env:
          WHET_REPOSITORY: ${{ vars.WHET_REPOSITORY }}
        run: |
          apt-get -qq update
          apt-get -qq install --no-install-recommends ca-certificates git qemu-system-x86 kmod xz-utils
          git clone --depth 1 "$WHET_REPOSITORY" /tmp/whet
          /tmp/whet/scripts/install-packages build
          make -C /tmp/whet -j"$(nproc)" install

      - uses: actions/checkout@v4

      # Change the key to move to newer releases of the kernels.
      - uses: actions/cache@v4
        with:
          path: ~/.cache/whet/kernels/kernel-*
          key: whet-kernels-1

      - name: Verify on both kernels
        run: >-
          whet verify bpf policies -I include --kernel 6.1,6.12
          --max-insns 200000 --baseline ci/verifier.json --tolerance 10%
          --format github

      - name: Score the policy
        run: >-
          whet eval cc --link links/lte.trace --rtt 20ms
          --policy policies/lte.c --expect ci/scores.json --tolerance 1%
