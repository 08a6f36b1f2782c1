// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "loader/congestion.h"
#include "loader/cwnd_hook.h"
#include "loader/displaced.h"
#include "loader/health.h"
#include "loader/hooked.h"
#include "loader/object.h"
#include "loader/ops_map.h"
#include "loader/pin.h"
#include "loader/trial.h"

int congestion_check_name(const char *name)
{
	size_t length = strspn(
		name,
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.");

	if (!length || name[length] || length >= CC_NAME_SIZE)
		return fail_input(
			"the kernel cannot take the name \"%s\"; use up to %d letters, digits, _ and .",
			name, CC_NAME_SIZE - 1);
	if (!strcmp(name, TRIAL_NAME) || !strcmp(name, CC_HOOK_NAME))
		return fail_input(
			"whet keeps the name %s for its measurements; choose another",
			name);
	return 0;
}

int congestion_require(enum cc_route route)
{
	if (route == ROUTE_STRUCT_OPS)
		return bpf_require();
	return cwnd_hook_require() ?: pins_require();
}

static int fail_other_route(const char *name, enum cc_route other)
{
	return fail_input(
		"%s is loaded --via %s; give that option, choose another name, or run whet unload %s first",
		name, cc_routes[other], name);
}

static const struct version *find_current(const struct versions *all,
					  const char *name)
{
	const struct version *current = NULL;

	for_each_version_of(version, all, name)
		if (version_is_registered(version))
			current = version;
	return current;
}

u32 congestion_current(const char *name)
{
	const struct version *current;
	struct versions all;
	u32 id;

	versions_find(&all);
	current = find_current(&all, name);
	id = current ? current->id : 0;
	versions_close(&all);
	return id;
}

bool congestion_has(const char *name)
{
	/* The name is left, too, where someone has removed its pin. */
	bool found = cwnd_hook_has_name(name);
	struct versions all;

	versions_find(&all);
	for_each_version_of(version, &all, name)
		found |= !version->control.retired ||
			 version_is_registered(version);
	versions_close(&all);
	return found;
}

bool congestion_has_tripped(u32 id)
{
	const struct version *version;
	struct versions all;
	struct health health;
	bool has_tripped;

	versions_find(&all);
	version = version_by_id(&all, id);
	has_tripped = version && health_read(version->btf_id, &health) &&
		      health.state.tripped_at_us;
	versions_close(&all);
	return has_tripped;
}

int congestion_check_route(const struct fresh_version *fresh)
{
	const char *name = fresh->version.control.name;
	bool in_module = cwnd_hook_has_name(name);

	if (fresh->ops && in_module)
		return fail_other_route(name, ROUTE_MODULE);
	if (!fresh->ops && !in_module && congestion_current(name))
		return fail_other_route(name, ROUTE_STRUCT_OPS);
	return 0;
}

static int fail_register(const char *name, int err)
{
	return fail_machine("cannot register %s: %s", name, strerror(-err));
}

/* Without a file system to pin it in, only a registration keeps code loaded. */
static int register_standby(const struct version *version)
{
	char name[CC_NAME_SIZE];
	int err;

	if (version->standby_fd >= 0)
		return 0;
	snprintf(name, sizeof(name), "whet.%u", version->id);
	err = ops_map_register_copy(version->ops_fd, OPS_STANDBY_NAME, name);
	return err ? fail_register(name, err) : 0;
}

int congestion_stand_by(u32 id)
{
	struct versions all;
	int err = versions_find(&all);
	const struct version *version = version_by_id(&all, id);

	if (version && version_is_hooked(version))
		err = pin_stand_by(version->control.link_id,
				   version->control.name);
	else if (version)
		err = register_standby(version);
	versions_close(&all);
	return err;
}

static void drop_standby(const struct versions *all, const char *name)
{
	for_each_version_of(version, all, name)
		ops_map_unregister(version->standby_fd);
	pin_remove_standby(name);
}

/* As hooked_install(), through struct_ops. */
static int take_over_name(struct fresh_version *fresh, struct versions *all)
{
	const char *name = fresh->version.control.name;
	int err;

	for_each_version_of(version, all, name)
		version_unregister(version);
	err = fresh_version_register(fresh);
	if (err == -EEXIST)
		return 1;
	return err ? fail_register(name, err) : 0;
}

int congestion_install(struct fresh_version *fresh, bool make_default)
{
	struct cc_control *control = &fresh->version.control;
	struct versions all;
	int err = versions_find(&all);
	/* On the hook, a swap reaches every flow of the name by itself. */
	bool renews = fresh->ops || !find_current(&all, control->name);

	for_each_version_of(version, &all, control->name)
		if (!version->control.retired)
			displaced_inherit(control, &version->control);
	if (!err)
		err = version_save(&fresh->version);
	if (!err)
		err = fresh->ops ? take_over_name(fresh, &all) :
				   hooked_install(fresh, &all);
	versions_close(&all);
	if (err > 0)
		return fail_input(
			"the kernel has a congestion control \"%s\" that whet did not load; choose another name",
			control->name);
	if (!err && renews)
		err = defaults_renew(control->name);
	if (!err && make_default)
		err = displace_default(&fresh->version);
	return err;
}

int congestion_expire_at(u32 id, s64 at_us)
{
	struct versions all;
	int err = versions_find(&all);
	const struct version *version = version_by_id(&all, id);

	if (version)
		err = health_expire_at(version->btf_id, at_us);
	versions_close(&all);
	return err;
}

int congestion_keep(const char *name)
{
	struct versions all;
	int err = versions_find(&all);

	drop_standby(&all, name);
	versions_close(&all);
	return err;
}

bool congestion_can_revert(u32 kept_id)
{
	const struct version *kept;
	struct versions all;
	bool can;

	/* Where it cannot tell, a revert fails, and is tried again. */
	if (versions_find(&all))
		return true;
	kept = version_by_id(&all, kept_id);
	can = kept && kept->control.retired != CC_UNLOADED;
	versions_close(&all);
	return can;
}

/* Turn its flows to Reno. */
static int retire(struct version *version)
{
	version->control.retired = CC_UNLOADED;
	return version_save(version);
}

static int revert_ops(const struct version *kept, struct versions *all,
		      u32 first_id)
{
	const char *name = kept->control.name;
	int err = 0;

	for_each_version_of(version, all, name) {
		if (version->id < first_id)
			continue;
		err = worse_error(err, retire(version));
		version_unregister(version);
	}
	if (err || version_is_registered(kept))
		return err;
	err = ops_map_register_copy(kept->standby_fd >= 0 ? kept->standby_fd :
							    kept->ops_fd,
				    OPS_MAP_NAME, name);
	return err ? fail_register(name, err) : 0;
}

static int revert_to(struct version *kept, struct versions *all, u32 first_id)
{
	struct cc_control undone = kept->control;
	int err;

	for_each_version_of(version, all, undone.name)
		if (version->id >= first_id)
			displaced_inherit(&undone, &version->control);
	err = version_is_hooked(kept) ? hooked_revert(kept, all) :
					revert_ops(kept, all, first_id);
	if (!err)
		err = displaced_revert(&undone, &kept->control);
	if (!err)
		drop_standby(all, undone.name);
	return err;
}

int congestion_revert(u32 kept_id, u32 first_id)
{
	struct versions all;
	int err = versions_find(&all);
	struct version *kept = version_by_id(&all, kept_id);

	if (kept)
		err = revert_to(kept, &all, first_id);
	versions_close(&all);
	return err;
}

int congestion_unload(const char *name)
{
	struct cc_control gone = { 0 };
	bool found = cwnd_hook_has_name(name);
	struct versions all;
	int err = versions_find(&all);

	if (err)
		return err;
	snprintf(gone.name, sizeof(gone.name), "%s", name);
	for_each_version_of(version, &all, name) {
		/* An unload that was cut short leaves some retired. */
		found |= !version->control.retired ||
			 version_is_registered(version);
		if (found)
			displaced_inherit(&gone, &version->control);
		err = worse_error(err, retire(version));
	}
	if (found)
		err = worse_error(err, displaced_restore(&gone));
	for_each_version_of(version, &all, name)
		version_unregister(version);
	drop_standby(&all, name);
	err = worse_error(err, hooked_remove(name, &all));
	versions_close(&all);
	return err;
}
