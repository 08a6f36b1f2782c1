// SPDX-License-Identifier: MIT
#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "loader/cwnd_hook.h"
#include "loader/namespaces.h"
#include "loader/trial.h"
#include "loader/version.h"

/*
 * The name is its own lock, and one that every container shares: the kernel
 * lets one version have it. A holder needs milliseconds, so one that keeps it
 * for this long is dead.
 */
#define STALE_AFTER_US (2 * USEC_PER_SEC)
#define GIVE_UP_AFTER_US (60 * USEC_PER_SEC)
#define POLL_US 2000

/* Return when whoever holds the name now has lost it. */
int trial_sweep(void)
{
	s64 stale_at_us = clock_us() + STALE_AFTER_US;
	struct versions all;
	int err = versions_find(&all);

	for (size_t i = 0; i < all.count; i++) {
		const struct version *holder = &all.at[i];

		if (strcmp(holder->control.name, TRIAL_NAME) != 0 ||
		    !version_is_registered(holder))
			continue;
		while (version_is_registered(holder) &&
		       clock_us() < stale_at_us)
			usleep(POLL_US);
		version_unregister(holder);
		break;
	}
	versions_close(&all);
	return err;
}

static int take_name(struct fresh_version *fresh)
{
	s64 deadline_us = clock_us() + GIVE_UP_AFTER_US;
	int err;

	while ((err = fresh_version_register(fresh)) == -EEXIST &&
	       clock_us() < deadline_us) {
		if (trial_sweep())
			return ERR_MACHINE;
		usleep(POLL_US);
	}
	return err ? fail_machine("cannot register " TRIAL_NAME ": %s",
				  strerror(-err)) :
		     0;
}

static int load_trial(const struct buffer *object, struct fresh_version *fresh,
		      u32 *btf_id)
{
	struct diagnostics diagnostics;
	int err = fresh_version_load(object, fresh, &diagnostics);

	if (err == ERR_REJECTED)
		log_error("%s", diagnostics.at[0].message);
	if (!err && btf_id)
		*btf_id = fresh->version.btf_id;
	return err;
}

static int choose(int socket_fd, const char *name)
{
	if (setsockopt(socket_fd, IPPROTO_TCP, TCP_CONGESTION, name,
		       strlen(name)))
		return fail_machine("cannot give a socket the policy: %s",
				    strerror(errno));
	return 0;
}

int trial_attach_hook(const struct buffer *object, int socket_fd, u32 *btf_id)
{
	u64 cookie = namespace_cookie();
	struct fresh_version fresh;
	int err, link_fd;

	if (!cookie)
		return fail_machine(
			"cannot identify this network namespace: %s",
			strerror(errno));
	err = load_trial(object, &fresh, btf_id);
	if (err)
		return err;
	/* It stays open, so that the kernel detaches it however whet ends. */
	link_fd = cwnd_hook_attach(fresh.object, cookie);
	fresh_version_close(&fresh);
	return link_fd < 0 ? link_fd : choose(socket_fd, CC_HOOK_NAME);
}

int trial_attach(const struct buffer *object, int socket_fd, u32 *btf_id)
{
	struct fresh_version fresh;
	int err = load_trial(object, &fresh, btf_id);

	if (err)
		return err;
	err = take_name(&fresh);
	if (!err) {
		err = choose(socket_fd, TRIAL_NAME);
		/*
		 * Had the name been taken away, the socket might run another's
		 * code.
		 */
		if (!version_unregister(&fresh.version) && !err)
			err = fail_machine(
				"whet was held up while it loaded a policy; run this again");
	}
	fresh_version_close(&fresh);
	return err;
}
