// SPDX-License-Identifier: MIT
#include <elf.h>
#include <endian.h>
#include <string.h>

#include "base/text.h"
#include "loader/verify/lines.h"
#include "loader/verify/remarks.h"
#include "loader/verify/unopened.h"

#define FOREIGN_ORDER (BYTE_ORDER == LITTLE_ENDIAN ? ELFDATA2MSB : ELFDATA2LSB)

/* The first that fits is taken, and the last fits all. */
static const struct reason {
	const char *symptom;
	const char *before_name; /* of what is at fault; may be NULL */
	enum verify_verdict verdict;
	const char *meaning;
	const char *remedy;
} reasons[] = {
	{ "BTF for extern '", "extern '", VERIFY_REJECTED,
	  "it uses a function or variable that it does not define, and BPF has no C library",
	  "define it here, declare a kfunc __ksym, or verify the object that bpftool gen object links" },
	{ "is static and not supported", "program '", VERIFY_REJECTED,
	  "a program is static", "drop the static, or else the SEC()" },
	{ "legacy map", NULL, VERIFY_UNREADABLE,
	  "libbpf no longer reads SEC(\"maps\")",
	  "declare its maps in SEC(\".maps\"), with __uint() and __type()" },
	{ "BTF is required", NULL, VERIFY_UNREADABLE,
	  "it has no BTF, which its maps need",
	  "compile it with -g, and strip no more than with llvm-strip -g" },
	{ "map '", NULL, VERIFY_UNREADABLE,
	  "libbpf cannot read the definition of a map",
	  "write each of its members with __uint(), __type() or __array(), under a name that libbpf knows" },
	{ "", NULL, VERIFY_UNREADABLE,
	  "not a BPF object that libbpf can read, or a damaged one",
	  "build it with clang --target=bpf -O2 -g -c, and strip no more than with llvm-strip -g" },
};

static bool has_foreign_order(const struct buffer *image)
{
	return image->size > EI_DATA && has_prefix(image->data, ELFMAG) &&
	       image->data[EI_DATA] == FOREIGN_ORDER;
}

void verify_blame_unopened(const struct buffer *image, int cause,
			   struct verify_result *result)
{
	const char *remark = remark_of_failure(strerror(cause)), *name;
	const struct reason *reason = reasons;
	struct verify_fault *fault;

	if (has_foreign_order(image)) {
		verify_add_fault(result, NULL, VERIFY_UNVERIFIABLE,
				 "compile it with --target=bpf on this machine",
				 "it is for a machine of the other byte order");
		return;
	}
	while (!strstr(remark, reason->symptom))
		reason++;
	fault = verify_add_fault(result, NULL, reason->verdict, reason->remedy,
				 "%s (libbpf: %s)", reason->meaning, remark);
	name = reason->before_name ? strstr(remark, reason->before_name) : NULL;
	if (name)
		source_blame_name(image, name + strlen(reason->before_name),
				  result, fault);
}
