// SPDX-License-Identifier: MIT
/*
 * usage: page_counts RECORDING
 *
 * Prints "window DURATION_US CPU_US" for each window, and then "ADDRESS COUNT"
 * for each of its pages.
 */
#include <stdio.h>

#include "base/error.h"
#include "tasks/tier/recording/recording.h"

int main(int argc, char **argv)
{
	struct recording *recording;
	int err = argc == 2 ? recording_load(argv[1], &recording) :
			      fail_input("usage: page_counts RECORDING");

	if (err)
		return -err;
	for (size_t i = 0; i < recording->nr_windows; i++) {
		const struct window *window = &recording->windows[i];

		printf("window %u %u\n", window->duration_us, window->cpu_us);
		for (size_t page = 0; page < window->nr_pages; page++)
			printf("%llu %u\n",
			       window->numbers[page] * recording->page_size,
			       window->counts[page]);
	}
	recording_free(recording);
	return 0;
}
