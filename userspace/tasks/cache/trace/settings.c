// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "tasks/cache/trace/settings.h"
#include "tasks/cache/trace/text/row.h"
#include "tasks/cache/trace/trace.h"

const char *const column_options[NR_CHOSEN_ROLES] = {
	[ROLE_KEY] = "key-column",
	[ROLE_SIZE] = "size-column",
	[ROLE_TIME] = "time-column",
};

static int read_delimiter(const char *text, int *delimiter)
{
	if (!text)
		*delimiter = DETECTED;
	else if (is_one_of(text, "tab \\t"))
		*delimiter = '\t';
	else if (is_one_of(text, "space"))
		*delimiter = DELIMITER_BLANKS;
	else if (is_one_of(text, "none"))
		*delimiter = DELIMITER_NONE;
	else if (strlen(text) == 1 && *text != '"')
		*delimiter = (u8)*text;
	else
		return fail_input(
			"--delimiter: %s cannot separate columns; give one character, tab, space or none",
			text);
	return 0;
}

int read_settings_from(const struct options *options,
		       struct read_settings *settings)
{
	static const char *const answers[] = { "no", "yes", NULL };
	static const char *const bases[] = { "10", "16", NULL };
	int base = DETECTED;

	*settings = (struct read_settings){
		.format = option_text(options, "format"),
		.header = DETECTED,
	};
	for (int role = 0; role < NR_CHOSEN_ROLES; role++)
		settings->columns[role] = option_text(options,
						      column_options[role]);
	if (read_delimiter(option_text(options, "delimiter"),
			   &settings->delimiter) ||
	    option_choice(options, "header", answers, &settings->header) ||
	    option_choice(options, "address-base", bases, &base) ||
	    option_integer(options, "page-size", QUANTITY_SIZE, 1,
			   TRACE_MAX_OBJECT_BYTES, &settings->page_bytes))
		return ERR_INPUT;
	settings->address_base = base == DETECTED ? DETECTED : base ? 16 : 10;
	return 0;
}
