// SPDX-License-Identifier: GPL-2.0-only
/* whet.ko: hooks at which a BPF policy decides, inside whet's scaffolds. */
#include <linux/module.h>

#include "cwnd.h"
#include "pages.h"

static int __init whet_init(void)
{
	int err = whet_pages_init();

	if (err)
		return err;
	err = whet_cwnd_init();
	if (err)
		whet_pages_exit();
	return err;
}

static void __exit whet_exit(void)
{
	whet_cwnd_exit();
	whet_pages_exit();
}

module_init(whet_init);
module_exit(whet_exit);

MODULE_DESCRIPTION("BPF hooks for TCP windows and page scores");
MODULE_LICENSE("GPL");
