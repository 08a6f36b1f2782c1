// SPDX-License-Identifier: GPL-2.0-only
/* The device: its sessions and their requests. See bpf/tier_hook.h. */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "page_history.h"
#include "page_scan.h"
#include "pages.h"

enum stage {
	OPENED,
	IDLE,
	SCANNING,
	ENDED, /* and not yet scored */
};

struct session {
	struct mutex lock; /* held for all of a request */
	enum stage stage;
	u64 id;
	struct page_scanner scanner;
	struct page_window window;
	struct page_array history;
};

union request {
	struct tier_setup setup;
	struct tier_begin begin;
	struct tier_scan scan;
	struct tier_end end;
	struct tier_score score;
};

static int set_up(struct session *session, struct tier_setup *request)
{
	static atomic64_t last_id;

	if (request->version != TIER_HOOK_VERSION)
		return -EPROTO;
	if (session->stage != OPENED)
		return -EBADFD;
	if (request->page_shift < TIER_LEAST_PAGE_SHIFT ||
	    request->page_shift > TIER_MOST_PAGE_SHIFT)
		return -EINVAL;
	session->window.page_shift = request->page_shift;
	session->id = atomic64_inc_return(&last_id);
	session->stage = IDLE;
	request->session = session->id;
	return 0;
}

static int begin(struct session *session, const struct tier_begin *request)
{
	struct pid *pid;

	if (session->stage == OPENED)
		return -EBADFD;
	if (request->pid <= 0)
		return -EINVAL;
	pid = find_get_pid(request->pid);
	if (!pid)
		return -ESRCH;
	/* A forked child has the same addresses, but not the same past. */
	if (pid != session->scanner.pid)
		session->history.count = 0;
	put_pid(session->scanner.pid);
	session->scanner.pid = pid;
	page_window_begin(&session->window);
	session->stage = SCANNING;
	return 0;
}

static int scan(struct session *session, struct tier_scan *request)
{
	struct page_window *window = &session->window;
	int err;

	if (session->stage != SCANNING)
		return -EBADFD;
	if (request->exposure_ns > TIER_MOST_EXPOSURE_NS)
		return -EINVAL;
	err = page_scan(&session->scanner, request->exposure_ns, window);
	if (err)
		return err;
	request->nr_pages = window->tallies.count;
	request->resident = window->resident;
	request->huge = window->huge;
	request->seen = window->seen;
	return 0;
}

static int end(struct session *session, const struct tier_end *request)
{
	const struct page_array *tallies = &session->window.tallies;

	if (session->stage != SCANNING)
		return -EBADFD;
	if (request->nr_pages != tallies->count)
		return -EINVAL;
	page_window_end(&session->window);
	page_history_forget(&session->history, tallies);
	session->stage = ENDED;
	return page_array_to_user(tallies, sizeof(struct tier_tally),
				  u64_to_user_ptr(request->tallies));
}

static int score(struct session *session, struct tier_score *request)
{
	const u16 __user *counts = u64_to_user_ptr(request->counts);
	const struct tier_round *round = &request->round;
	int err;

	if (session->stage != ENDED)
		return -EBADFD;
	if (round->latest >= TIER_WINDOWS ||
	    round->short_factor > 1U << TIER_FACTOR_SHIFT ||
	    round->long_factor > 1U << TIER_FACTOR_SHIFT)
		return -EINVAL;
	if (counts && page_window_revise(&session->window, counts))
		return -EFAULT;
	err = page_history_observe(&session->history, &session->window.tallies,
				   request);
	if (err)
		return err;
	session->stage = IDLE;
	return page_history_score(&session->history, session->id, request);
}

static int serve(struct session *session, unsigned int command,
		 union request *request)
{
	switch (command) {
	case TIER_SETUP:
		return set_up(session, &request->setup);
	case TIER_BEGIN:
		return begin(session, &request->begin);
	case TIER_SCAN:
		return scan(session, &request->scan);
	case TIER_END:
		return end(session, &request->end);
	case TIER_SCORE:
		return score(session, &request->score);
	default:
		return -ENOTTY;
	}
}

static long session_ioctl(struct file *file, unsigned int command,
			  unsigned long argument)
{
	struct session *session = file->private_data;
	void __user *user = (void __user *)argument;
	size_t size = _IOC_SIZE(command);
	union request request;
	int err;

	/* Again, since the file may have been handed on. */
	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (_IOC_TYPE(command) != TIER_IOCTL || size > sizeof(request))
		return -ENOTTY;
	if (copy_from_user(&request, user, size))
		return -EFAULT;
	if (mutex_lock_killable(&session->lock))
		return -EINTR;
	err = serve(session, command, &request);
	mutex_unlock(&session->lock);
	if (!err && (command & IOC_OUT) && copy_to_user(user, &request, size))
		return -EFAULT;
	return err;
}

static int session_open(struct inode *inode, struct file *file)
{
	struct session *session;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	session = kzalloc(sizeof(*session), GFP_KERNEL_ACCOUNT);
	if (!session)
		return -ENOMEM;
	mutex_init(&session->lock);
	file->private_data = session;
	return nonseekable_open(inode, file);
}

static int session_release(struct inode *inode, struct file *file)
{
	struct session *session = file->private_data;

	put_pid(session->scanner.pid);
	page_window_free(&session->window);
	page_array_free(&session->history);
	mutex_destroy(&session->lock);
	kfree(session);
	return 0;
}

static const struct file_operations operations = {
	.owner = THIS_MODULE,
	.open = session_open,
	.release = session_release,
	.unlocked_ioctl = session_ioctl,
};

static struct miscdevice device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = TIER_DEVICE,
	.fops = &operations,
	.mode = 0600,
};

int whet_pages_init(void)
{
	return misc_register(&device);
}

void whet_pages_exit(void)
{
	misc_deregister(&device);
}
