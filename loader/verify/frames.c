// SPDX-License-Identifier: MIT
/*
 * Function: filter
 * Offset: [SP-1024], Type: Variable, Align: 1, Size: 1024
 *     buffer @ filter.bpf.c:3
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "loader/causes.h"
#include "loader/verify/frames.h"

#define STACK_BYTES 512
#define FUNCTION "Function: "
#define SLOT "Offset: [SP-"
#define SIZE "Size: "
#define AT " @ "

struct frame {
	const char *function;
	int size;
	const char *largest; /* the line that names this variable */
	int largest_size;
};

static int number_at(const char *text)
{
	long number = strtol(text, NULL, 10);

	return number < 0 || number > INT_MAX ? 0 : (int)number;
}

/* @lines->at[@index] begins it. */
static struct frame read_frame(const struct words *lines, size_t index)
{
	struct frame frame = { .function = lines->at[index] +
					   strlen(FUNCTION) };
	int slot_size = 0;

	while (++index < lines->count) {
		const char *line = lines->at[index], *size = strstr(line, SIZE);
		const char *at = strstr(line, AT);

		if (has_prefix(line, SLOT) && size) {
			frame.size = MAX(frame.size,
					 number_at(line + strlen(SLOT)));
			slot_size = number_at(size + strlen(SIZE));
		} else if (!at || !strchr(at, ':')) {
			break;
		} else if (slot_size > frame.largest_size) {
			frame.largest = line + strspn(line, " ");
			frame.largest_size = slot_size;
		}
	}
	return frame;
}

static bool blame_frame(const struct frame *frame, struct verify_result *result)
{
	const struct cause *cause = cause_of_clang_error("stack limit");
	const char *path = frame->largest ? strstr(frame->largest, AT) : NULL;
	struct verify_fault *fault;
	const char *colon;
	char *file;

	if (frame->size < STACK_BYTES || !path)
		return false;
	fault = verify_add_fault(
		result, NULL, VERIFY_REJECTED, cause->remedy,
		"%s: %s() takes %d, and %d of them are for %.*s",
		cause->meaning, frame->function, frame->size,
		frame->largest_size, (int)(path - frame->largest),
		frame->largest);
	path += strlen(AT);
	colon = strrchr(path, ':');
	file = trimmed_copy(path, colon - path);
	verify_fault_set_file(result, fault, file);
	fault->line = number_at(colon + 1);
	free(file);
	return true;
}

bool frames_blame(const struct words *lines, struct verify_result *result)
{
	bool is_blamed = false;

	for (size_t i = 0; i < lines->count; i++) {
		struct frame frame;

		if (!has_prefix(lines->at[i], FUNCTION))
			continue;
		frame = read_frame(lines, i);
		is_blamed |= blame_frame(&frame, result);
	}
	return is_blamed;
}
