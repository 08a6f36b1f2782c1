// SPDX-License-Identifier: MIT
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "loader/cwnd_hook.h"
#include "loader/hooked.h"
#include "loader/pin.h"

/* The kernel needs an RCU grace period. */
#define DETACH_US (5 * USEC_PER_SEC)
#define POLL_US 2000

static bool is_hooked_as(const struct version *version, const char *name)
{
	return version_is_hooked(version) &&
	       !strcmp(version->control.name, name);
}

static int attach_and_pin(struct fresh_version *fresh)
{
	struct cc_control *control = &fresh->version.control;
	int link_fd = cwnd_hook_attach(fresh->object, 0), err;

	if (link_fd < 0)
		return link_fd;
	control->link_id = link_id_of(link_fd);
	err = version_save(&fresh->version);
	if (!err)
		err = pin_replace(link_fd, control->name);
	close(link_fd);
	return err;
}

/* An old link outlasts its pin by a moment. */
static int supersede(struct versions *all, const struct version *heir)
{
	int err = 0;

	for_each_version_of(version, all, heir->control.name) {
		if (version == heir || !version_is_hooked(version) ||
		    version->control.retired)
			continue;
		version->control.retired = CC_SUPERSEDED;
		err = worse_error(err, version_save(version));
	}
	return err;
}

int hooked_install(struct fresh_version *fresh, struct versions *all)
{
	const char *name = fresh->version.control.name;
	bool was_there = cwnd_hook_has_name(name);
	int err = cwnd_hook_add_name(name);

	if (err)
		return err;
	err = attach_and_pin(fresh);
	if (err && !was_there)
		cwnd_hook_remove_name(name);
	return err ?: supersede(all, &fresh->version);
}

int hooked_revert(struct version *kept, struct versions *all)
{
	int err = pins_require();

	kept->control.retired = 0;
	if (!err)
		err = version_save(kept) ?: pin_restore(kept->control.name);
	return err ?: supersede(all, kept);
}

static bool is_attached(const char *name, const struct versions *all)
{
	for (size_t i = 0; i < all->count; i++)
		if (is_hooked_as(&all->at[i], name) &&
		    link_exists(all->at[i].control.link_id))
			return true;
	return false;
}

int hooked_remove(const char *name, const struct versions *all)
{
	s64 deadline_us = clock_us() + DETACH_US;

	pin_remove(name);
	/* So that rmmod can follow at once. */
	while (is_attached(name, all) && clock_us() < deadline_us)
		usleep(POLL_US);
	if (is_attached(name, all))
		log_warning(
			"%s no longer answers, but is still attached, which bars rmmod; remove its file from " PIN_FOLDER
			" where it was loaded",
			name);
	return cwnd_hook_has_name(name) ? cwnd_hook_remove_name(name) : 0;
}
