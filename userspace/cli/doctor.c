// SPDX-License-Identifier: MIT
/* Each check does the real thing where it can, in small. */
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "base/pool.h"
#include "cli/doctor_calibrate.h"
#include "cli/table.h"
#include "guest/debian.h"
#include "guest/qemu.h"
#include "loader/congestion.h"
#include "loader/object.h"
#include "loader/trial.h"
#include "policy/parse.h"
#include "tasks/cc/cc.h"
#include "tasks/tier/live/nodes.h"
#include "tasks/tier/tracker/tracker.h"

static const char sample[] =
	"#include <whet/cc.h>\n"
	"s64 cwnd(const struct cc_ctx *c) { return c->cwnd; }\n";

static int with_sample(int (*use)(const struct policy *, struct diagnostics *))
{
	struct diagnostics diagnostics = { 0 };
	struct policy *policy;
	int err = policy_parse(sample, NULL, &policy, &diagnostics);

	if (!err)
		err = use(policy, &diagnostics);
	if (diagnostics.count)
		record_error(diagnostics.at[0].message);
	policy_free(policy);
	return err;
}

static int compile_natively(const struct policy *policy,
			    struct diagnostics *diagnostics)
{
	struct native_batch *batch;
	int err = native_compile(&policy, 1, &batch);

	native_free(batch);
	return err;
}

static int verify(const struct policy *policy, struct diagnostics *diagnostics)
{
	struct verification verification = { 0 };
	int err = policy_verify(policy, &verification);

	*diagnostics = verification.diagnostics;
	return err;
}

static int attach(const struct policy *policy, struct diagnostics *diagnostics)
{
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct buffer object = { 0 };
	int err = object_from_policy(policy, TRIAL_NAME, &object, diagnostics);

	if (!err)
		err = trial_attach(&object, fd, NULL);
	buffer_free(&object);
	close(fd);
	return err;
}

static int check_compiler(void)
{
	return with_sample(compile_natively);
}

static int do_nothing(void *context, size_t job, void *result)
{
	return 0;
}

static int check_sandbox(void)
{
	struct pool pool = { .nr_jobs = 1,
			     .run = do_nothing,
			     .result_size = 1,
			     .sandboxed = true };
	char result;

	return pool_run(&pool, &result, NULL);
}

static int check_verifier(void)
{
	return with_sample(verify);
}

static int check_struct_ops(void)
{
	return with_sample(attach);
}

static int check_kvm(void)
{
	return qemu_has_kvm() ?
		       0 :
		       fail_machine(
			       "it needs VMX or SVM, and /dev/kvm (the group kvm); until then they are emulated");
}

static int check_testbed(void)
{
	return testbed_usable() ?
		       0 :
		       fail_machine(
			       "it needs root, network namespaces and /dev/net/tun");
}

static int check_mahimahi(void)
{
	return testbed_has_mahimahi() ?
		       0 :
		       fail_machine(
			       "run scripts/install-mahimahi; until then the built-in link serves");
}

static int check_bbr(void)
{
	return cc_check_kernel_algorithm("bbr") ?
		       fail_machine("as root, run: modprobe tcp_bbr") :
		       0;
}

static int check_module(void)
{
	return congestion_require(ROUTE_MODULE);
}

static int check_balancing(void)
{
	return numa_balancing_is_on() ?
		       fail_machine("it is on; " NUMA_BALANCING_REMEDY) :
		       0;
}

static int check_source(const struct tracker_ops *tracker)
{
	const char *obstacle = tracker->obstacle(&(struct options){ 0 });

	return obstacle ? fail_machine("%s", obstacle) : 0;
}

static int check_hardware_source(void)
{
	return check_source(&hardware_tracker);
}

static int check_module_source(void)
{
	return check_source(&module_tracker);
}

static int check_smaps_source(void)
{
	return check_source(&smaps_tracker);
}

static const struct check {
	const char *name;
	const char *enables;
	int (*run)(void);
	bool essential;
} checks[] = {
	{ "compiler", "reading and simulating policies", check_compiler, true },
	{ "sandbox", "running candidates in confined workers", check_sandbox,
	  true },
	{ "verifier", "whet verify, and verified searches", check_verifier,
	  false },
	{ "guests", "whet verify --kernel IMAGE", guest_require, false },
	{ "debian-kernels", "whet verify --kernel VERSION", debian_require,
	  false },
	{ "kvm", "fast guests", check_kvm, false },
	{ "struct-ops", "whet load", check_struct_ops, false },
	{ "namespaces", "--on kernel, and verdicts from the kernel",
	  check_testbed, false },
	{ "mahimahi", "--emulator mahimahi", check_mahimahi, false },
	{ "bbr", "bbr as a rival", check_bbr, false },
	{ "module", "whet load --via module", check_module, false },
	{ "numa", "whet tier, and --on machine", nodes_check_any, false },
	{ "balancing-off", "placement that NUMA balancing does not undo",
	  check_balancing, false },
	{ "source-hardware", "--source hardware", check_hardware_source,
	  false },
	{ "source-module", "--source module", check_module_source, false },
	{ "source-smaps", "--source smaps", check_smaps_source, false },
};

static void add_json(cJSON *array, const struct check *check, int err)
{
	cJSON *item = cJSON_CreateObject();

	cJSON_AddItemToArray(array, item);
	cJSON_AddStringToObject(item, "name", check->name);
	cJSON_AddBoolToObject(item, "ok", !err);
	cJSON_AddStringToObject(item, "enables", check->enables);
	if (err)
		cJSON_AddStringToObject(item, "remedy", last_error());
}

static void add_row(struct table *table, const struct check *check, int err)
{
	table_cell(table, "%s", err ? "no" : "yes");
	table_cell(table, "%s", check->name);
	table_cell(table, "%s%s%s", check->enables, err ? ": " : "",
		   err ? last_error() : "");
	table_end_row(table);
}

static int run_checks(struct invocation *call)
{
	cJSON *array = cJSON_AddArrayToObject(call->json, "checks");
	struct table table = { .text_columns = 3 };
	int result = 0;

	mute_errors(true);
	for (const struct check *check = checks;
	     check < checks + ARRAY_SIZE(checks); check++) {
		int err = check->run();

		if (array)
			add_json(array, check, err);
		else
			add_row(&table, check, err);
		if (err && check->essential)
			result = ERR_MACHINE;
	}
	mute_errors(false);
	table_print(&table);
	return result;
}

static int run_doctor(struct invocation *call)
{
	const struct options *given = &call->options;

	if (option_text(given, "calibrate"))
		return run_calibration(call);
	if (option_text(given, "near") || option_text(given, "far") ||
	    option_text(given, "output"))
		return fail_input("--near, --far and -o go with --calibrate");
	return run_checks(call);
}

static const struct option_spec options[] = {
	{ "calibrate", NULL,
	  "measure two NUMA nodes, for the tier task's --cost", 0, false },
	NODE_OPTIONS,
	{ "output", "FILE", "where the cost model goes", 'o', false },
	{ 0 },
};

const struct verb doctor_verb = {
	.name = "doctor",
	.summary = "see what this machine can do, and how to get the rest",
	.usage = "[--calibrate --near NODE --far NODE -o FILE]",
	.examples = "  sudo whet doctor\n"
		    "  whet doctor --calibrate --near 0 --far 1 -o cost.ini\n",
	.options = options,
	.run = run_doctor,
};
