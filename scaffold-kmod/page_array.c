// SPDX-License-Identifier: GPL-2.0-only
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

#include "page_array.h"

/* Enough to track all of memory in pages of 4 KiB. */
#define DEFAULT_SHARE_OF_RAM 16
/* Copied between chances to reschedule. */
#define PIECE_BYTES SZ_256K

static unsigned int page_limit_mb;
module_param(page_limit_mb, uint, 0644);
MODULE_PARM_DESC(page_limit_mb,
		 "MiB for tracking pages, in all (0: a sixteenth of RAM)");

static DEFINE_SPINLOCK(account_lock);
static unsigned long page_bytes;
module_param(page_bytes, ulong, 0444);
MODULE_PARM_DESC(page_bytes, "Bytes now in use for tracking pages");

static bool charge(size_t bytes)
{
	unsigned long limit = (unsigned long)READ_ONCE(page_limit_mb) * SZ_1M;
	bool fits;

	if (!limit)
		limit = totalram_pages() / DEFAULT_SHARE_OF_RAM * PAGE_SIZE;
	spin_lock(&account_lock);
	fits = page_bytes + bytes <= limit;
	if (fits)
		page_bytes += bytes;
	spin_unlock(&account_lock);
	return fits;
}

static void refund(size_t bytes)
{
	spin_lock(&account_lock);
	page_bytes -= bytes;
	spin_unlock(&account_lock);
}

int page_array_reserve(struct page_array *array, u32 wanted, size_t size)
{
	size_t used = array->count * size, bytes = wanted * size;
	struct page_array grown = { .count = array->count };

	if (bytes <= array->bytes)
		return 0;
	grown.bytes = PAGE_ALIGN(bytes + bytes / 4);
	if (!charge(grown.bytes))
		return -EDQUOT;
	/* Not kvmalloc(), which stops at 2 GiB. */
	grown.at = __vmalloc(grown.bytes, GFP_KERNEL_ACCOUNT | __GFP_NOWARN |
						  __GFP_RETRY_MAYFAIL);
	if (!grown.at) {
		refund(grown.bytes);
		return -ENOMEM;
	}
	for (size_t done = 0; done < used; done += PIECE_BYTES) {
		memcpy(grown.at + done, array->at + done,
		       min_t(size_t, used - done, PIECE_BYTES));
		cond_resched();
	}
	page_array_free(array);
	*array = grown;
	return 0;
}

void page_array_free(struct page_array *array)
{
	vfree(array->at);
	refund(array->bytes);
	*array = (struct page_array){};
}

int page_array_to_user(const struct page_array *array, size_t size,
		       void __user *to)
{
	size_t used = array->count * size;

	for (size_t done = 0; done < used; done += PIECE_BYTES) {
		if (copy_to_user(to + done, array->at + done,
				 min_t(size_t, used - done, PIECE_BYTES)))
			return -EFAULT;
		cond_resched();
	}
	return 0;
}
