/* SPDX-License-Identifier: GPL-2.0-only */
/* Arrays with an element for each page. All of them share one limit. */
#ifndef WHET_KMOD_PAGE_ARRAY_H
#define WHET_KMOD_PAGE_ARRAY_H

#include <linux/sched.h>

struct page_array {
	void *at;
	size_t bytes; /* allocated */
	u32 count;
};

/* Room for @wanted elements of @size bytes; else -EDQUOT or -ENOMEM. */
int page_array_reserve(struct page_array *array, u32 wanted, size_t size);
void page_array_free(struct page_array *array);
/* 0 or -EFAULT. */
int page_array_to_user(const struct page_array *array, size_t size,
		       void __user *to);

/* For the body of a loop over an array, which may be long. */
static inline void page_array_pause(u32 index)
{
	if (!(index % 4096))
		cond_resched();
}

#endif
