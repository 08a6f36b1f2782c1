/* SPDX-License-Identifier: MIT */
/* A kernel's types as the C header that BPF programs include. */
#ifndef WHET_LOADER_VERIFY_VMLINUX_H
#define WHET_LOADER_VERIFY_VMLINUX_H

/*
 * See that @folder has a vmlinux.h, made from @btf_path. Of processes that ask
 * at once, one makes it and the others wait.
 */
int vmlinux_provide(const char *btf_path, const char *folder);

#endif
