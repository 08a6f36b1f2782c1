// SPDX-License-Identifier: MIT
/* Each of the fuzzer's seeds and findings, through its target. */
#include <glob.h>

#include "base/alloc.h"
#include "base/file.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#define MAX_INPUT_BYTES (1 << 20)

static const char *path;

void fuzz_fail(const char *file, int line, const char *claim)
{
	fail_msg("%s:%d: for %s, this does not hold: %s", file, line, path,
		 claim);
	abort();
}

static void replay(void **state)
{
	const struct fuzz_target *target = *state;
	char *pattern = xasprintf("tests/fuzz/inputs/%s/*", target->name);
	glob_t inputs;

	assert_int_equal(glob(pattern, 0, NULL, &inputs), 0);
	for (size_t i = 0; i < inputs.gl_pathc; i++) {
		struct buffer input = { 0 };

		path = inputs.gl_pathv[i];
		assert_int_equal(file_read(path, MAX_INPUT_BYTES, &input), 0);
		fuzz_run(target, buffer_text(&input), input.size);
		buffer_free(&input);
	}
	globfree(&inputs);
	free(pattern);
}

int main(void)
{
	struct CMUnitTest tests[NR_FUZZ_TARGETS];

	for (size_t i = 0; i < NR_FUZZ_TARGETS; i++)
		tests[i] = (struct CMUnitTest){
			.name = fuzz_targets[i].name,
			.test_func = replay,
			.initial_state = (void *)&fuzz_targets[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
