# SPDX-License-Identifier: MIT
# Save as .gitlab-ci.yml, and set the project's variable WHET_REPOSITORY to the
# git URL of whet. See docs/ci.md.
gate:
  image: debian:12
  timeout: 20m
  variables:
    XDG_CACHE_HOME: $CI_PROJECT_DIR/.cache
  # Change the key to move to newer releases of the kernels.
  cache:
    key: whet-kernels-1
    paths:
      - .cache/whet/kernels/kernel-*/
  before_script:
    - apt-get -qq update
    - apt-get -qq install --no-install-recommends ca-certificates git qemu-system-x86 kmod xz-utils
    - git clone --depth 1 "$WHET_REPOSITORY" /tmp/whet
    - /tmp/whet/scripts/install-packages build
    - make -C /tmp/whet -j"$(nproc)" install
  script:
    - >-
      whet verify bpf policies -I include --kernel 6.1,6.12
      --max-insns 200000 --baseline ci/verifier.json --tolerance 10%
      --format junit >verifier.xml
    - >-
      whet eval cc --link links/lte.trace --rtt 20ms
      --policy policies/lte.c --expect ci/scores.json --tolerance 1%
  artifacts:
    when: always
    reports:
      junit: verifier.xml
