// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/file.h"
#include "loader/defaults.h"
#include "loader/namespaces.h"

#define DEFAULT_PATH "/proc/sys/net/ipv4/tcp_congestion_control"

int default_read(char name[CC_NAME_SIZE])
{
	return proc_read(DEFAULT_PATH, name, CC_NAME_SIZE);
}

int default_write(const char *name)
{
	return proc_write(DEFAULT_PATH, name);
}

struct default_visit {
	const char *name;
	int (*visit)(void *context);
	void *context;
};

static int visit_if_default(void *context)
{
	const struct default_visit *wanted = context;
	char current[CC_NAME_SIZE];

	if (default_read(current) || strcmp(current, wanted->name) != 0)
		return 0;
	return wanted->visit(wanted->context);
}

int for_each_default(const char *name, int (*visit)(void *context),
		     void *context)
{
	struct default_visit wanted = { name, visit, context };

	return for_each_namespace(visit_if_default, &wanted);
}
