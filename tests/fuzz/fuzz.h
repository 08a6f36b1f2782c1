/* SPDX-License-Identifier: MIT */
/*
 * A target hands an input to related parsers, and checks what they promise.
 * libFuzzer drives the targets in fuzzer.c, and a unit test replays kept
 * inputs.
 */
#ifndef WHET_TESTS_FUZZ_FUZZ_H
#define WHET_TESTS_FUZZ_FUZZ_H

#include "base/options.h"
#include "policy/diagnostic.h"

/* Allocated to size, so that ASan sees any reading past its final NUL. */
struct input {
	const char *data;
	size_t size;
};

struct fuzz_target {
	const char *name; /* also of its folder in inputs/ */
	void (*run)(struct input input);
};

#define NR_FUZZ_TARGETS 10

extern const struct fuzz_target fuzz_targets[NR_FUZZ_TARGETS];

void fuzz_run(const struct fuzz_target *target, const void *data, size_t size);
/* Each driver has its own. */
_Noreturn void fuzz_fail(const char *file, int line, const char *claim);

#define require(claim) \
	((claim) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #claim))

/* Whether @err is 0. Anything else has to be ERR_INPUT, with a message. */
bool accepted(int err);
/* Each has a cause and a remedy, and there is one at least. */
void check_diagnostics(const struct diagnostics *diagnostics);

/* In a folder that lasts as long as the process. Valid until the next call. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, struct input input);

/* A first line that starts with "--" is options, and is taken off @input. */
int take_options(struct input *input, const struct option_spec *specs,
		 struct options *options);

void fuzz_checker(struct input input);
void fuzz_link(struct input input);
void fuzz_manifest(struct input input);
void fuzz_object(struct input input);
void fuzz_recording(struct input input);
void fuzz_reply(struct input input);
void fuzz_response(struct input input);
void fuzz_table(struct input input);
void fuzz_trace(struct input input);
void fuzz_verify(struct input input);

#endif
