// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/error.h"
#include "tasks/knobs.h"

static bool is_word(const char *text, const char *ends, const char *word)
{
	size_t length = strcspn(text, ends);

	return length == strlen(word) && !strncmp(text, word, length);
}

bool spec_names(const char *spec, const char *name)
{
	return is_word(spec, ":", name);
}

static int refuse_unknown(const char *spec, const char *item,
			  const struct knob *knobs)
{
	struct buffer known = { 0 };

	for (; knobs && knobs->name; knobs++)
		buffer_list_item(&known, knobs->name);
	log_error("%s: there is no constant \"%.*s\"; this baseline has %s",
		  spec, (int)strcspn(item, ":="), item,
		  known.size ? known.data : "none");
	buffer_free(&known);
	return ERR_INPUT;
}

static int read_item(const char *spec, const char *item,
		     const struct knob *knobs, double *values)
{
	for (const struct knob *knob = knobs; knob && knob->name; knob++) {
		const char *text = item + strcspn(item, ":=");
		double *value = &values[knob - knobs];
		char *end;

		if (!is_word(item, ":=", knob->name))
			continue;
		if (*text == '=') {
			*value = strtod(++text, &end);
			if (end != text && (!*end || *end == ':') &&
			    *value >= knob->low && *value <= knob->high)
				return 0;
		}
		return fail_input(
			"%s: %s needs a number from %g to %g, as in %s=%g",
			spec, knob->name, knob->low, knob->high, knob->name,
			knob->value);
	}
	return refuse_unknown(spec, item, knobs);
}

int knobs_read(const char *spec, const struct knob *knobs, double *values)
{
	const char *item = spec;
	int err = 0;

	for (size_t i = 0; knobs && knobs[i].name; i++)
		values[i] = knobs[i].value;
	while (!err && (item = strchr(item, ':')))
		err = read_item(spec, ++item, knobs, values);
	return err;
}

char *knobs_spec(const char *name, const struct knob *knobs,
		 const double *values)
{
	struct buffer spec = { 0 };

	buffer_puts(&spec, name);
	for (size_t i = 0; knobs && knobs[i].name; i++)
		if (values[i] != knobs[i].value)
			buffer_printf(&spec, ":%s=%g", knobs[i].name,
				      values[i]);
	return buffer_take(&spec);
}
