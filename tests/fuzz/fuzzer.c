// SPDX-License-Identifier: MIT
/* usage: fuzzer --target=NAME [libFuzzer's options] [FOLDER... | FILE...] */
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/interrupt.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/rewrite.h"

/* libFuzzer leaves options with two dashes alone. */
#define TARGET_OPTION "--target="

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const u8 *data, size_t size);
size_t LLVMFuzzerMutate(u8 *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(u8 *data, size_t size, size_t max_size,
			       unsigned int seed);

static const struct fuzz_target *target;

/*
 * With a larger quarantine the time goes on page faults. The leak check can
 * misread libclang's thread-local block, and crash.
 */
const char *__asan_default_options(void)
{
	return "quarantine_size_mb=16:intercept_tls_get_addr=0";
}

/* whet's writers catch Ctrl-C, and then fail, which is no finding. */
static void exit_if_interrupted(void)
{
	if (interrupted())
		_Exit(EXIT_FAILURE);
}

/* To stdout, since stderr is closed to the parsers' warnings. */
void fuzz_fail(const char *file, int line, const char *claim)
{
	exit_if_interrupted();
	printf("%s:%d: this does not hold: %s\n", file, line, claim);
	fflush(stdout);
	abort();
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const char *name = "";

	if (*argc > 1 && has_prefix((*argv)[1], TARGET_OPTION))
		name = (*argv)[1] + strlen(TARGET_OPTION);
	for (size_t i = 0; i < NR_FUZZ_TARGETS; i++)
		if (!strcmp(name, fuzz_targets[i].name))
			target = &fuzz_targets[i];
	if (target)
		return 0;
	fputs("begin with " TARGET_OPTION " and one of:", stderr);
	for (size_t i = 0; i < NR_FUZZ_TARGETS; i++)
		fprintf(stderr, " %s", fuzz_targets[i].name);
	fputc('\n', stderr);
	exit(2);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	fuzz_run(target, data, size);
	exit_if_interrupted();
	return 0;
}

size_t LLVMFuzzerCustomMutator(u8 *data, size_t size, size_t max_size,
			       unsigned int seed)
{
	size_t rewritten = 0;

	if (target->run == fuzz_checker && seed % 8)
		rewritten = rewrite_code((char *)data, size, max_size, seed);
	return rewritten ?: LLVMFuzzerMutate(data, size, max_size);
}
