// SPDX-License-Identifier: MIT
/*
 * A batch's library holds a slot that tells which policy its entry points call,
 * and with what constants. A copy with the slot filled in is that policy, so
 * the tuner needs no compiler for a command either.
 */
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/error.h"
#include "policy/constants.h"
#include "policy/export.h"
#include "policy/native.h"

#define MARK "whet's own slot"

struct slot {
	char mark[sizeof(MARK)];
	s64 member;
	union ir_value constants[];
};

static void export_entry(struct buffer *out,
			 const struct policy *const *policies, size_t count,
			 int entry)
{
	const struct template *template = policies[0]->template;
	const char *name = template->entries[entry].name;

	buffer_printf(out,
		      "__typeof__(%s(0)) %s(const struct %s *whet_c)\n"
		      "{\nswitch (whet_slot.member) {\n",
		      name, name, template->context);
	for (size_t i = 0; i < count; i++)
		if (policy_find_entry(policies[i], entry) >= 0)
			buffer_printf(
				out,
				"case %zu: return entry_%zu_%d(whet_c, whet_slot.constants);\n",
				i, i, entry);
	buffer_puts(out, "}\nreturn 0;\n}\n");
}

void export_entries(struct buffer *out, const struct policy *const *policies,
		    size_t count)
{
	size_t most = 1;

	for (size_t i = 0; i < count; i++) {
		struct constants constants = policy_constants(policies[i]);

		most = MAX(most, constants.count);
		constants_free(&constants);
	}
	buffer_printf(
		out,
		"__attribute__((visibility(\"hidden\"))) struct {\n"
		"char mark[%zu]; s64 member; union whet_value constants[%zu];\n"
		"} whet_slot = { \"" MARK "\" };\n",
		sizeof(MARK), most);
	for (size_t i = 0; i < policies[0]->template->nr_entries; i++)
		export_entry(out, policies, count, (int)i);
}

int native_export(const struct native_policy *policy, struct buffer *library)
{
	s64 member = (s64)policy->member;
	void *bytes = MAP_FAILED;
	struct stat info;
	char *slot;

	/* Other workers share the descriptor's offset. */
	if (!fstat(policy->library, &info))
		bytes = mmap(NULL, info.st_size, PROT_READ, MAP_PRIVATE,
			     policy->library, 0);
	if (bytes == MAP_FAILED)
		return fail_machine("cannot read the compiled policy: %m");
	buffer_append(library, bytes, info.st_size);
	munmap(bytes, info.st_size);
	slot = memmem(library->data, library->size, MARK, sizeof(MARK));
	if (!slot)
		return fail_machine("the policy was not compiled for export");
	memcpy(slot + offsetof(struct slot, member), &member, sizeof(member));
	if (policy->nr_constants)
		memcpy(slot + offsetof(struct slot, constants),
		       policy->constants,
		       policy->nr_constants * sizeof(*policy->constants));
	return 0;
}
