// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "loader/congestion.h"
#include "loader/journal.h"
#include "loader/object.h"
#include "loader/rollout.h"
#include "loader/timer.h"

#define ANY_ID (~0U)

static void forget(const struct change *change)
{
	timer_cancel(change->name);
	change_remove(change->name);
}

/* Here and in undo(), each step can be taken again after a kill. */
static int keep(const struct change *change)
{
	int err = worse_error(shares_settle(change->name, SHARES_KEEP),
			      congestion_keep(change->name));

	if (!err)
		forget(change);
	return err;
}

static int undo(const struct change *change)
{
	const char *name = change->name;
	int err;

	if (!change->kept_id || !congestion_can_revert(change->kept_id)) {
		err = shares_settle(name, SHARES_REMOVE);
		err = worse_error(err, congestion_unload(name));
	} else {
		err = shares_settle(name, SHARES_UNDO);
		err = worse_error(err, congestion_revert(change->kept_id,
							 change->first_id));
	}
	if (!err)
		forget(change);
	return err;
}

static void undo_and_tell(const struct change *change)
{
	/* The record goes with the version. */
	bool has_tripped = congestion_has_tripped(change->last_id);
	int err = undo(change);
	char *news = xasprintf("%s %s%s: %s", change->name,
			       change->undo_at_us ? "was not confirmed" :
						    "was left half changed",
			       has_tripped ? ", and its watchdog had tripped" :
					     "",
			       err ? last_error() :
			       congestion_current(change->name) ?
				     "its last confirmed version is back" :
				     "it is unloaded");

	log_warning("%s", news);
	/* A timer has no terminal. */
	syslog(LOG_DAEMON | LOG_WARNING, "%s", news);
	free(news);
}

/* A later load has another deadline, or none, and is not this timer's. */
static void ring(const char *name, s64 at_us)
{
	int lock = rollout_lock();
	struct change change;

	if (change_read(name, &change) && change.undo_at_us == at_us)
		undo_and_tell(&change);
	rollout_unlock(lock);
}

static void settle(const struct change *change)
{
	/* A whet with another /run (a container) may have loaded since. */
	if (change->is_confirmed ||
	    congestion_current(change->name) > change->last_id)
		keep(change);
	else if (change->undo_at_us <= clock_us())
		undo_and_tell(change);
	else if (!timer_is_set(change->name))
		timer_set(change->name, change->undo_at_us, ring);
}

int rollout_lock(void)
{
	int lock = bpf_obstacle() ? -1 : journal_lock();
	struct change *changes = NULL;
	size_t count;

	if (lock < 0)
		return lock;
	/* Ctrl-Z would hold up every timer. */
	signal(SIGTSTP, SIG_IGN);
	count = changes_list(&changes);
	for (size_t i = 0; i < count; i++)
		settle(&changes[i]);
	free(changes);
	return lock;
}

void rollout_unlock(int lock)
{
	journal_unlock(lock);
	signal(SIGTSTP, SIG_DFL);
}

/* A guard gets the lock only if the whet that started it is killed. */
static void settle_when_free(void)
{
	rollout_unlock(rollout_lock());
}

static int confirm(struct change *change)
{
	change->is_confirmed = true;
	return change_write(change) ?: keep(change);
}

static int await_confirmation(struct change *change, s64 within_us)
{
	int err;

	change->undo_at_us = clock_us() + within_us;
	/* The kernel keeps this deadline even if the timer is killed. */
	err = congestion_expire_at(change->last_id, change->undo_at_us);
	if (!err)
		err = change_write(change);
	return err ?: timer_set(change->name, change->undo_at_us, ring);
}

static int apply(struct fresh_version *fresh, const struct rollout_plan *plan,
		 struct change *change)
{
	int err = 0;

	if (change->kept_id)
		err = congestion_stand_by(change->kept_id);
	if (!err)
		err = congestion_install(fresh, plan->make_default);
	for (size_t i = 0; !err && i < plan->nr_cgroups; i++)
		err = share_set(change->name, plan->cgroup_fds[i], plan->share);
	if (err)
		return err;
	return plan->confirm_within_us ?
		       await_confirmation(change, plan->confirm_within_us) :
		       confirm(change);
}

/* Over an unconfirmed load, an undo still goes to the last confirmed one. */
static struct change begin_change(const struct version *version, u32 current_id)
{
	struct change change = { .kept_id = current_id,
				 .first_id = version->id };

	snprintf(change.name, sizeof(change.name), "%s", version->control.name);
	change_read(version->control.name, &change);
	change.last_id = version->id;
	change.is_confirmed = false;
	change.undo_at_us = 0;
	return change;
}

static int load_fresh(struct fresh_version *fresh,
		      const struct rollout_plan *plan, bool *replaced)
{
	u32 current_id = congestion_current(fresh->version.control.name);
	struct change change = begin_change(&fresh->version, current_id);
	int err = congestion_check_route(fresh);
	pid_t guard = err ?: guard_start(settle_when_free);

	*replaced = current_id;
	err = guard < 0 ? guard : change_write(&change);
	if (!err) {
		err = apply(fresh, plan, &change);
		if (err && !change.is_confirmed && !undo(&change) &&
		    current_id != change.kept_id)
			log_warning("the unconfirmed load of %s is undone too",
				    change.name);
	}
	guard_stop(guard);
	return err;
}

int rollout_load(const struct buffer *object, const struct rollout_plan *plan,
		 bool *replaced, struct diagnostics *diagnostics)
{
	/* Taken first, so that versions' ids rise in the order of the loads. */
	int lock = rollout_lock();
	struct fresh_version fresh;
	int err = fresh_version_load(object, &fresh, diagnostics);

	*replaced = false;
	if (!err) {
		err = load_fresh(&fresh, plan, replaced);
		fresh_version_close(&fresh);
	}
	rollout_unlock(lock);
	return err;
}

static int fail_unknown(const char *name)
{
	return fail_input(
		"whet has loaded no policy \"%s\"; whet status lists them",
		name);
}

static int confirm_in_time(struct change *change)
{
	if (congestion_has_tripped(change->last_id))
		log_warning(
			"the watchdog of %s has tripped, so its flows run Reno; whet status gives the reason",
			change->name);
	return congestion_expire_at(change->last_id, 0) ?: confirm(change);
}

int rollout_confirm(const char *name)
{
	int err = bpf_require(), lock = rollout_lock();
	struct change change;

	if (!err && change_read(name, &change) &&
	    change.undo_at_us > clock_us())
		err = confirm_in_time(&change);
	else if (!err && congestion_current(name))
		err = fail_input(
			"no load of %s waits for a confirmation; if one did, it has been confirmed or undone, and whet status shows what runs",
			name);
	else if (!err)
		err = fail_unknown(name);
	rollout_unlock(lock);
	return err;
}

/* An unload is an undo with nothing to go back to. */
static int unload(const char *name)
{
	struct change change = { .last_id = ANY_ID };
	/* It must work without a process or a file to spare. */
	bool was_muted = mute_errors(true);
	pid_t guard = guard_start(settle_when_free);
	int err;

	snprintf(change.name, sizeof(change.name), "%s", name);
	change_write(&change);
	mute_errors(was_muted);
	err = undo(&change);
	forget(&change);
	guard_stop(guard);
	return err;
}

int rollout_unload(const char *name)
{
	int err = bpf_require(), lock = rollout_lock();
	struct rollout left = { 0 };

	if (!err)
		rollout_describe(name, &left);
	/* bpftool may have unregistered it, and left the rest. */
	if (!err &&
	    (congestion_has(name) || left.nr_cgroups || left.confirm_left_us))
		err = unload(name);
	else if (!err)
		err = fail_unknown(name);
	rollout_free(&left);
	rollout_unlock(lock);
	return err;
}

void rollout_describe(const char *name, struct rollout *rollout)
{
	struct change change;

	*rollout = (struct rollout){ 0 };
	rollout->nr_cgroups = shares_list(name, &rollout->cgroups);
	if (change_read(name, &change) && !change.is_confirmed)
		rollout->confirm_left_us = MAX(change.undo_at_us - clock_us(),
					       1);
}

void rollout_free(struct rollout *rollout)
{
	for (size_t i = 0; i < rollout->nr_cgroups; i++)
		free(rollout->cgroups[i].path);
	free(rollout->cgroups);
	*rollout = (struct rollout){ 0 };
}
