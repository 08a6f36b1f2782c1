// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "bpf/cc_hook.h"
#include "bpf/tier_hook.h"
#include "loader/cc_object.h"
#include "loader/image.h"
#include "loader/object.h"
#include "policy/standalone.h"

#define MAX_OBJECT_BYTES (16 << 20)
#define REMAKE "make one with whet emit POLICY --format bpf-object"

const char *const cc_routes[] = { "struct-ops", "module", NULL };

bool policy_is_cc(const struct policy *policy)
{
	return !strcmp(policy->template->name, "cc");
}

int policy_check_route(const char *path, const struct policy *policy,
		       const char *via)
{
	if (!via || policy_is_cc(policy))
		return 0;
	if (template_in_kernel(policy->template) &&
	    !strcmp(via, cc_routes[ROUTE_MODULE]))
		return 0;
	return fail_input(
		"%s: a %s policy cannot enter the kernel through %s; leave out --via",
		path, policy->template->name, via);
}

const char *scaffold_for(const struct policy *policy, enum cc_route route)
{
	return route == ROUTE_MODULE && policy_is_cc(policy) ?
		       "bpf/cc_hook.bpf.c" :
		       policy->template->bpf_scaffold;
}

int object_for_route(const struct policy *policy, enum cc_route route,
		     const char *name, struct buffer *object,
		     struct diagnostics *diagnostics)
{
	char *source = standalone_source(policy, name,
					 scaffold_for(policy, route));
	int err = object_compile(source, object, diagnostics);

	free(source);
	return err;
}

bool is_object_file(const char *path)
{
	char magic[SELFMAG];
	struct stat info;
	bool is_elf;
	int fd;

	if (has_suffix(path, ".o"))
		return true;
	/* A pipe can be read only once. */
	if (stat(path, &info) || !S_ISREG(info.st_mode))
		return false;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	is_elf = read(fd, magic, SELFMAG) == SELFMAG &&
		 !memcmp(magic, ELFMAG, SELFMAG);
	close(fd);
	return is_elf;
}

/* Each of whet's sections begins with the version of its layout. */
static bool has_layout(struct image_section section, size_t size, u32 version)
{
	return section.size == size &&
	       !memcmp(section.data, &version, sizeof(version));
}

char *cc_object_section(struct buffer *object, const char *name, size_t size,
			u32 version)
{
	struct image_section section = image_section(object, name);

	return has_layout(section, size, version) ? section.data : NULL;
}

/* libbpf 1.1 cannot set a member of a struct_ops, so this edits the bytes. */
static bool rename_object(struct image_section control,
			  struct image_section ops, const char *name)
{
	const char *own = control.data + offsetof(struct cc_control, name);
	struct cc_control renamed = { .version = CC_CONTROL_VERSION };

	snprintf(renamed.name, sizeof(renamed.name), "%s", name);
	if (ops.size) {
		char *registered = memmem(ops.data, ops.size, own,
					  CC_NAME_SIZE);

		if (!registered)
			return false;
		memcpy(registered, renamed.name, CC_NAME_SIZE);
	}
	memcpy(control.data, &renamed, sizeof(renamed));
	return true;
}

int cc_object_read(const char *path, const char *name, struct buffer *object,
		   enum cc_route *route)
{
	struct image_section control, scope, ops;
	int err = file_read(path, MAX_OBJECT_BYTES, object);

	if (err)
		return err;
	if (!object_is_readable(object))
		return fail_input(
			"%s: not a BPF object, or a damaged one; " REMAKE,
			path);
	if (image_section(object, TIER_SESSION_SECTION).size)
		return fail_input(
			"%s places pages, and is no congestion control; give its policy to whet tier",
			path);
	control = image_section(object, CC_CONTROL_SECTION);
	scope = image_section(object, CC_HOOK_SECTION);
	ops = image_section(object, ".struct_ops");
	if (!control.size || !scope.size == !ops.size)
		return fail_input(
			"%s is not a congestion control of whet's; " REMAKE,
			path);
	if (!has_layout(control, sizeof(struct cc_control),
			CC_CONTROL_VERSION) ||
	    (scope.size &&
	     !has_layout(scope, sizeof(struct cc_hook_scope), CC_HOOK_VERSION)))
		return fail_input("%s is from another version of whet; " REMAKE,
				  path);
	if (!rename_object(control, ops, name))
		return fail_input("%s is damaged; " REMAKE, path);
	*route = scope.size ? ROUTE_MODULE : ROUTE_STRUCT_OPS;
	return 0;
}
