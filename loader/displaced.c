// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "loader/defaults.h"
#include "loader/displaced.h"
#include "loader/namespaces.h"

struct reversal {
	struct cc_control *undone, *kept;
};

static struct cc_former_default *find_former(struct cc_control *control,
					     u64 cookie)
{
	for (size_t i = 0; i < CC_MAX_DEFAULTS; i++)
		if (control->former[i].namespace_cookie == cookie)
			return &control->former[i];
	return NULL;
}

void displaced_inherit(struct cc_control *heir, const struct cc_control *old)
{
	if (old->former[0].namespace_cookie)
		memcpy(heir->former, old->former, sizeof(heir->former));
}

static int write_default(void *name)
{
	int err = default_write(name);

	if (err)
		return fail_machine("cannot make %s the default: %s",
				    (char *)name, strerror(-err));
	return 0;
}

int defaults_renew(const char *name)
{
	return for_each_default(name, write_default, (void *)name);
}

/* A namespace's default before this policy; "" if whet did not set it. */
static const char *former_default(struct cc_control *control, u64 cookie)
{
	const struct cc_former_default *former = find_former(control, cookie);

	for (size_t i = 0; !former && i < CC_MAX_DEFAULTS; i++)
		if (control->former[i].is_inherited)
			former = &control->former[i];
	return former ? former->name : "";
}

/*
 * A policy that took the default from @gone now has to give it further back:
 * in the namespace @cookie, or with 0 in all.
 */
static int skip_in_formers(struct cc_control *gone, u64 cookie)
{
	struct versions all;
	int err = versions_find(&all);

	for (size_t i = 0; i < all.count * CC_MAX_DEFAULTS; i++) {
		struct version *version = &all.at[i / CC_MAX_DEFAULTS];
		struct cc_former_default *former =
			&version->control.former[i % CC_MAX_DEFAULTS];

		if (strcmp(former->name, gone->name) != 0 ||
		    (cookie && cookie != former->namespace_cookie))
			continue;
		snprintf(former->name, CC_NAME_SIZE, "%s",
			 former_default(gone, former->namespace_cookie));
		err = worse_error(err, version_save(version));
	}
	versions_close(&all);
	return err;
}

/* An undo must not take older versions for the default that they once were. */
static int forget_in_older(const struct version *newest, u64 cookie)
{
	struct versions all;
	int err = versions_find(&all);

	for_each_version_of(version, &all, newest->control.name) {
		struct cc_former_default *slot = find_former(&version->control,
							     cookie);
		struct cc_former_default *last =
			&version->control.former[CC_MAX_DEFAULTS - 1];

		if (!slot || version->id == newest->id)
			continue;
		memmove(slot, slot + 1, (last - slot) * sizeof(*slot));
		*last = (struct cc_former_default){ 0 };
		err = worse_error(err, version_save(version));
	}
	versions_close(&all);
	return err;
}

int displace_default(struct version *version)
{
	struct cc_control *control = &version->control;
	struct cc_former_default now = {
		.namespace_cookie = namespace_cookie(),
		.is_inherited = namespace_is_first(),
	};
	struct cc_former_default *slot;
	int err = default_read(now.name);

	if (err)
		return fail_machine(
			"cannot read the default congestion control: %s",
			strerror(-err));
	if (!strcmp(now.name, control->name))
		return 0;
	slot = find_former(control, now.namespace_cookie);
	/* It was the default before, and must not come back after itself. */
	if (slot && (skip_in_formers(control, now.namespace_cookie) ||
		     forget_in_older(version, now.namespace_cookie)))
		return ERR_MACHINE;
	if (!slot)
		slot = find_former(control, 0);
	if (!slot)
		return fail_input(
			"%s has been made the default in %d namespaces, which is the limit",
			control->name, CC_MAX_DEFAULTS);
	*slot = now;
	/* First the way back, in case whet is killed in between. */
	err = version_save(version);
	return err ? err : write_default(control->name);
}

static int restore_default(void *context)
{
	struct cc_control *control = context;
	const char *former = former_default(control, namespace_cookie());

	if (!*former) {
		log_warning(
			"%s, now Reno, is still a namespace's default, which whet did not set; change net.ipv4.tcp_congestion_control there",
			control->name);
		return 0;
	}
	if (!default_write(former))
		return 0;
	log_warning("cannot make %s the default again; it is now reno", former);
	return write_default("reno");
}

int displaced_restore(struct cc_control *gone)
{
	int err = for_each_default(gone->name, restore_default, gone);

	return worse_error(err, skip_in_formers(gone, 0));
}

static int revert_default(void *context)
{
	const struct reversal *reversal = context;
	u64 cookie = namespace_cookie();
	bool was_taken = find_former(reversal->undone, cookie) ?
				 !find_former(reversal->kept, cookie) :
				 *former_default(reversal->undone, cookie) &&
					 !*former_default(reversal->kept,
							  cookie);

	return was_taken ? restore_default(reversal->undone) :
			   write_default(reversal->kept->name);
}

int displaced_revert(struct cc_control *undone, struct cc_control *kept)
{
	struct reversal reversal = { undone, kept };
	int err = for_each_default(kept->name, revert_default, &reversal);

	for (size_t i = 0; i < CC_MAX_DEFAULTS; i++) {
		u64 cookie = undone->former[i].namespace_cookie;

		if (cookie && !find_former(kept, cookie))
			err = worse_error(err, skip_in_formers(undone, cookie));
	}
	return err;
}
