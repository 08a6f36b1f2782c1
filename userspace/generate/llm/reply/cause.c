// SPDX-License-Identifier: MIT
#include <fnmatch.h>

#include "generate/llm/reply/cause.h"

static const char *const names[] = {
	[CAUSE_FORMAT] = "format",
	[CAUSE_EXTRA_CODE] = "extra-code",
	[CAUSE_INCLUDE] = "include",
	[CAUSE_DIRECTIVE] = "directive",
	[CAUSE_ORDER] = "order",
	[CAUSE_SCATTERED] = "scattered",
	[CAUSE_REDEFINITION] = "redefinition",
	[CAUSE_SYNTAX] = "syntax",
	[CAUSE_STATE] = "state",
	[CAUSE_UNKNOWN_NAME] = "unknown-name",
	[CAUSE_SIGNATURE] = "signature",
	[CAUSE_FLOATING_POINT] = "floating-point",
	[CAUSE_NO_CODE] = "no-code",
	[CAUSE_TRUNCATED] = "truncated",
	[CAUSE_TOO_BIG] = "too-big",
	[CAUSE_NO_RETURN] = "no-return",
	[CAUSE_SETTING] = "setting",
	[CAUSE_CALL] = "call",
	[CAUSE_LOOP] = "loop",
	[CAUSE_POINTER] = "pointer",
	[CAUSE_UNSUPPORTED] = "unsupported",
};

/* The checker's messages and clang's. The first that matches counts. */
static const struct {
	const char *pattern;
	enum cause cause;
} messages[] = {
	{ "floating point *", CAUSE_FLOATING_POINT },
	{ "* needs *integer*", CAUSE_FLOATING_POINT },
	{ "cannot include *", CAUSE_INCLUDE },
	{ "no #include *", CAUSE_INCLUDE },
	{ "this is a policy for *", CAUSE_INCLUDE },
	{ "*preprocessor directive*", CAUSE_DIRECTIVE },
	{ "macros with *", CAUSE_DIRECTIVE },
	{ "'*' is not allowed here", CAUSE_DIRECTIVE },
	{ "*non-ASCII*", CAUSE_FORMAT },
	{ "*() is missing", CAUSE_SIGNATURE },
	{ "* is no entry point", CAUSE_SIGNATURE },
	{ "conflicting types *", CAUSE_SIGNATURE },
	{ "* follows non-static *", CAUSE_SIGNATURE },
	{ "*redefinition *", CAUSE_REDEFINITION },
	{ "* is defined twice", CAUSE_REDEFINITION },
	{ "call to undeclared *", CAUSE_CALL },
	{ "called object *", CAUSE_CALL },
	{ "*library calls *", CAUSE_CALL },
	{ "* arguments*", CAUSE_CALL },
	{ "*undeclared identifier *", CAUSE_UNKNOWN_NAME },
	{ "no member named *", CAUSE_UNKNOWN_NAME },
	{ "unknown type name *", CAUSE_UNKNOWN_NAME },
	{ "*incomplete *type *", CAUSE_UNKNOWN_NAME },
	{ "this loop *", CAUSE_LOOP },
	{ "goto *", CAUSE_LOOP },
	{ "recursion *", CAUSE_LOOP },
	{ "* keeps no state", CAUSE_STATE },
	{ "*const-qualified*", CAUSE_STATE },
	{ "*read-only*", CAUSE_STATE },
	{ "only a variable *", CAUSE_STATE },
	{ "*pointer*", CAUSE_POINTER },
	{ "subscripted value *", CAUSE_POINTER },
	{ "member reference *", CAUSE_POINTER },
	{ "invalid operands *", CAUSE_POINTER },
	{ "* return a value*", CAUSE_NO_RETURN },
	{ "return has no value", CAUSE_NO_RETURN },
	{ "* setting*", CAUSE_SETTING },
	{ "* is out of range", CAUSE_SETTING },
	{ "*more than *", CAUSE_TOO_BIG },
	{ "*nesting level *", CAUSE_TOO_BIG },
	{ "function definition is not allowed here", CAUSE_SYNTAX },
	{ "* not allowed", CAUSE_UNSUPPORTED },
	{ "* inside an*", CAUSE_UNSUPPORTED },
	{ "* not a *constant", CAUSE_UNSUPPORTED },
};

const char *cause_name(enum cause cause)
{
	return names[cause];
}

enum cause cause_of(const struct diagnostic *diagnostic)
{
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++)
		if (!fnmatch(messages[i].pattern, diagnostic->message, 0))
			return messages[i].cause;
	return CAUSE_SYNTAX;
}
