// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "generate/llm/reply/mend.h"

/* Each counts on those before it. */
static const struct {
	void (*apply)(struct code *code);
	enum cause cause;
} repairs[] = {
	{ close_last_brace, CAUSE_SYNTAX },
	{ drop_guards, CAUSE_DIRECTIVE },
	{ drop_redefinitions, CAUSE_REDEFINITION },
	{ define_settings, CAUSE_DIRECTIVE },
	{ wrap_body, CAUSE_SIGNATURE },
	{ name_entry, CAUSE_SIGNATURE },
	{ correct_signatures, CAUSE_SIGNATURE },
	{ respell_names, CAUSE_UNKNOWN_NAME },
	{ reach_features, CAUSE_UNKNOWN_NAME },
	{ drop_unused, CAUSE_EXTRA_CODE },
	{ copy_written_feature, CAUSE_STATE },
	{ make_constants, CAUSE_STATE },
	{ declare_before_use, CAUSE_ORDER },
	{ include_header, CAUSE_INCLUDE },
};

enum cause mend(const struct template *template, char **text)
{
	struct code *code = code_open(template, *text);
	enum cause chief = CAUSE_NONE;

	for (size_t i = 0; code && i < ARRAY_SIZE(repairs); i++) {
		repairs[i].apply(code);
		if (!code->edited)
			continue;
		chief = MAX(chief, repairs[i].cause);
		free(*text);
		*text = code_text(code);
		code_close(code);
		code = code_open(template, *text);
	}
	code_close(code);
	return chief;
}
