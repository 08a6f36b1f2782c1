// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/congestion.h"
#include "loader/cwnd_hook.h"
#include "loader/defaults.h"
#include "loader/hooked.h"
#include "loader/object.h"
#include "loader/pin.h"
#include "loader/trial.h"
#include "loader/version.h"

/* Another load of the same name may get in between two steps of this one. */
#define REGISTER_ATTEMPTS 8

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

static bool is_live(const struct version *version, const char *name)
{
	return !version->control.retired &&
	       !strcmp(version->control.name, name);
}

static struct cc_former_default *find_former(struct cc_control *control,
					     u64 cookie)
{
	for (size_t i = 0; i < CC_MAX_DEFAULTS; i++)
		if (control->former[i].namespace_cookie == cookie)
			return &control->former[i];
	return NULL;
}

static void inherit_formers(struct cc_control *heir,
			    const struct cc_control *old)
{
	if (old->former[0].namespace_cookie)
		memcpy(heir->former, old->former, sizeof(heir->former));
}

/*
 * Unregister the name's present version, and register @fresh straight after.
 * Returns 1 where something else has the name then.
 */
static int take_over_name(struct fresh_version *fresh, bool *replaced)
{
	struct cc_control *control = &fresh->version.control;
	struct versions all;
	int err = versions_find(&all);

	for (size_t i = 0; i < all.count; i++)
		if (is_live(&all.at[i], control->name))
			inherit_formers(control, &all.at[i].control);
	if (!err)
		err = version_save(&fresh->version);
	for (size_t i = 0; !err && i < all.count; i++)
		if (!strcmp(all.at[i].control.name, control->name))
			*replaced |= version_unregister(&all.at[i]);
	versions_close(&all);
	if (err)
		return err;
	err = fresh_version_register(fresh);
	if (err && err != -EEXIST)
		return fail_machine("cannot register %s: %s", control->name,
				    strerror(-err));
	return err ? 1 : 0;
}

static int register_ops(struct fresh_version *fresh, bool *replaced)
{
	const char *name = fresh->version.control.name;
	int err, attempts = 0;

	if (cwnd_hook_has_name(name))
		return fail_other_route(name, ROUTE_MODULE);
	do
		err = take_over_name(fresh, replaced);
	while (err > 0 && ++attempts < REGISTER_ATTEMPTS);
	return err;
}

/* As take_over_name(), on the module's hook. */
static int take_over_hook(struct fresh_version *fresh, bool *replaced)
{
	struct cc_control *control = &fresh->version.control;
	int lock = pins_lock();
	struct versions all;
	int err = versions_find(&all);

	for (size_t i = 0; !err && i < all.count; i++) {
		const struct version *old = &all.at[i];

		if (!is_live(old, control->name) || !version_is_registered(old))
			continue;
		if (!version_is_hooked(old))
			err = fail_other_route(control->name, ROUTE_STRUCT_OPS);
		inherit_formers(control, &old->control);
		*replaced = true;
	}
	if (!err)
		err = hooked_install(fresh, &all);
	versions_close(&all);
	pins_unlock(lock);
	return err;
}

/* A namespace keeps the old code, even for new flows, until told again. */
static int write_default(void *name)
{
	int err = default_write(name);

	if (err)
		return fail_machine("cannot make %s the default: %s",
				    (char *)name, strerror(-err));
	return 0;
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

static int become_default(struct version *version)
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
	if (slot && skip_in_formers(control, now.namespace_cookie))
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

int congestion_load(const struct buffer *object, bool make_default,
		    bool *replaced, struct diagnostics *diagnostics)
{
	struct fresh_version fresh;
	char *name = fresh.version.control.name;
	int err = fresh_version_load(object, &fresh, diagnostics);

	*replaced = false;
	if (err)
		return err;
	err = fresh.ops ? register_ops(&fresh, replaced) :
			  take_over_hook(&fresh, replaced);
	if (err > 0)
		err = fail_input(
			"the kernel has a congestion control \"%s\" that whet did not load; choose another name",
			name);
	/* On the hook, a swap reaches every flow of the name by itself. */
	if (!err && (fresh.ops || !*replaced))
		err = for_each_default(name, write_default, name);
	if (!err && make_default)
		err = become_default(&fresh.version);
	fresh_version_close(&fresh);
	return err;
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

int congestion_unload(const char *name)
{
	struct cc_control gone = { 0 };
	int lock = pins_lock();
	/* The name is left, too, where someone has removed its pin. */
	bool in_module = cwnd_hook_has_name(name), found;
	struct versions all;
	int err = versions_find(&all);

	found = in_module && !err;
	snprintf(gone.name, sizeof(gone.name), "%s", name);
	for (size_t i = 0; i < all.count; i++) {
		struct version *version = &all.at[i];

		/* An unload that was cut short leaves one registered. */
		if (strcmp(version->control.name, name) != 0 ||
		    (version->control.retired &&
		     !version_is_registered(version) &&
		     !(in_module && version_is_hooked(version))))
			continue;
		found = true;
		inherit_formers(&gone, &version->control);
		version->control.retired = CC_UNLOADED;
		err = worse_error(err, version_save(version));
	}
	if (found)
		err = worse_error(err, for_each_default(name, restore_default,
							&gone));
	else if (!err)
		err = fail_input(
			"whet has loaded no policy \"%s\"; whet status lists them",
			name);
	for (size_t i = 0; i < all.count; i++)
		if (!strcmp(all.at[i].control.name, name))
			version_unregister(&all.at[i]);
	if (found)
		err = worse_error(err, hooked_remove(name, &all));
	versions_close(&all);
	pins_unlock(lock);
	return found ? worse_error(err, skip_in_formers(&gone, 0)) : err;
}

static void warn_of_bare_names(const struct congestion_status *list,
			       size_t count)
{
	struct hook_names names = cwnd_hook_names();
	char *rest = names.text, *name;

	while ((name = strsep(&rest, " ")) && *name) {
		size_t i = 0;

		while (i < count && strcmp(list[i].name, name) != 0)
			i++;
		if (i == count)
			log_warning(
				"nothing is attached to the module's %s, which runs Reno; load a policy under that name, or unload it",
				name);
	}
}

int congestion_list(struct congestion_status **list, size_t *count)
{
	char current[CC_NAME_SIZE];
	struct versions all;
	/* Else a swap might show as two policies. */
	int lock = pins_lock();
	int err = versions_find(&all);

	pins_unlock(lock);
	*list = NULL;
	*count = 0;
	default_read(current);
	for (size_t i = 0; i < all.count; i++) {
		const char *name = all.at[i].control.name;
		struct congestion_status *status;

		if (!version_is_registered(&all.at[i]) ||
		    !strcmp(name, TRIAL_NAME))
			continue;
		status = ARRAY_PUSH(*list, *count);
		memcpy(status->name, name, CC_NAME_SIZE);
		status->route = version_is_hooked(&all.at[i]) ?
					ROUTE_MODULE :
					ROUTE_STRUCT_OPS;
		status->is_default = !strcmp(name, current);
		for (size_t older = 0; older < i; older++)
			status->replaced += is_live(&all.at[older], name);
	}
	if (!err)
		warn_of_bare_names(*list, *count);
	versions_close(&all);
	return err;
}
