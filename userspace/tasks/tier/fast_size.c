// SPDX-License-Identifier: MIT
#include "base/error.h"
#include "base/text.h"
#include "tasks/tier/fast_size.h"

#define LEAST_BYTES 4096
#define MOST_BYTES (1LL << 50)

int fast_size_read(const struct options *options, struct fast_size *size)
{
	const char *text = option_text(options, "fast");
	s64 bytes = 0;
	int err;

	*size = (struct fast_size){ 0 };
	if (!text)
		return fail_input(
			"--fast is missing, as in: --fast 25%% or --fast 4GiB");
	if (has_suffix(text, "%"))
		return option_real(options, "fast", QUANTITY_FRACTION, 1e-6, 1,
				   &size->share);
	err = option_integer(options, "fast", QUANTITY_SIZE, LEAST_BYTES,
			     MOST_BYTES, &bytes);
	size->bytes = bytes;
	return err;
}
