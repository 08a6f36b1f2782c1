// SPDX-License-Identifier: MIT
/* The kernel's header comes first, so that libpfm4 leaves out its own copy. */
#include "tasks/tier/tracker/hardware_events.h"

#include <dlfcn.h>
#include <perfmon/pfmlib_perf_event.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"

/* A prime, so that it does not keep step with a loop. */
#define HARDWARE_PERIOD 5003

#define IBS_FOLDER "/sys/bus/event_source/devices/ibs_op/"
#define IBS_L3_MISSES_ONLY (1 << 16)
#define IBS_COUNT_OPERATIONS (1 << 19)
/* In operations of any kind; the hardware counts sixteens. */
#define IBS_PERIOD (16 * 16381)

#define ANY_MISS "MEM_LOAD_RETIRED:L3_MISS"
#define LOCAL_DRAM "MEM_LOAD_L3_MISS_RETIRED:LOCAL_DRAM"
#define REMOTE_DRAM "MEM_LOAD_L3_MISS_RETIRED:REMOTE_DRAM"
#define LOCAL_PMM "MEM_LOAD_RETIRED:LOCAL_PMM"
/*
 * No event tells which stores reach memory. Those that miss the TLB come
 * closest.
 */
#define STORES "MEM_INST_RETIRED:STLB_MISS_STORES"
/* Before Skylake. */
#define OLD_ANY_MISS "MEM_LOAD_UOPS_RETIRED:L3_MISS"
#define OLD_LOCAL_DRAM "MEM_LOAD_UOPS_L3_MISS_RETIRED:LOCAL_DRAM"
#define OLD_REMOTE_DRAM "MEM_LOAD_UOPS_L3_MISS_RETIRED:REMOTE_DRAM"
#define OLD_STORES "MEM_UOPS_RETIRED:STLB_MISS_STORES"

/* Intel's processors whose samples have addresses; four counters each. */
static const struct {
	pfm_pmu_t pmu;
	const char *names[4];
} models[] = {
	{ PFM_PMU_INTEL_HSW, { OLD_ANY_MISS, OLD_STORES } },
	{ PFM_PMU_INTEL_BDW, { OLD_ANY_MISS, OLD_STORES } },
	{ PFM_PMU_INTEL_HSW_EP,
	  { OLD_LOCAL_DRAM, OLD_REMOTE_DRAM, OLD_STORES } },
	{ PFM_PMU_INTEL_BDW_EP,
	  { OLD_LOCAL_DRAM, OLD_REMOTE_DRAM, OLD_STORES } },
	{ PFM_PMU_INTEL_SKL, { ANY_MISS, STORES } },
	{ PFM_PMU_INTEL_ICL, { ANY_MISS, STORES } },
	{ PFM_PMU_INTEL_SKX, { LOCAL_DRAM, REMOTE_DRAM, STORES } },
	{ PFM_PMU_INTEL_CLX, { LOCAL_DRAM, REMOTE_DRAM, LOCAL_PMM, STORES } },
	{ PFM_PMU_INTEL_ICX, { LOCAL_DRAM, REMOTE_DRAM, LOCAL_PMM, STORES } },
	/* CXL memory has no event of its own. */
	{ PFM_PMU_INTEL_SPR, { ANY_MISS, STORES } },
};

/* Opened on first use: relocating its tables would double whet's start. */
static struct {
	typeof(pfm_initialize) *initialize;
	typeof(pfm_get_pmu_info) *get_pmu_info;
	typeof(pfm_get_os_event_encoding) *get_os_event_encoding;
	typeof(pfm_strerror) *strerror;
} pfm;

static int libpfm_load(void)
{
	void *library = dlopen("libpfm.so.4", RTLD_LAZY);

#define RESOLVE(name) (pfm.name = dlsym(library, "pfm_" #name))
	if (!library || !RESOLVE(initialize) || !RESOLVE(get_pmu_info) ||
	    !RESOLVE(get_os_event_encoding) || !RESOLVE(strerror))
		return fail_machine(
			"hardware sampling needs libpfm4: install that package");
#undef RESOLVE
	/* If it fails, no model is present and no name is known. */
	pfm.initialize();
	return 0;
}

static int encode(const char *name, struct perf_event_attr *attr)
{
	pfm_perf_encode_arg_t encoding = { .attr = attr,
					   .size = sizeof(encoding) };
	int status;

	attr->size = sizeof(*attr);
	status = pfm.get_os_event_encoding(name, PFM_PLM3,
					   PFM_OS_PERF_EVENT_EXT, &encoding);
	if (status != PFM_SUCCESS)
		return fail_input(
			"--event %s: %s; give a name that libpfm4 knows on this processor, or a raw code such as r20d1",
			name, pfm.strerror(status));
	if (attr->freq || attr->sample_period > UINT32_MAX)
		return fail_input(
			"--event %s: samples need a fixed period of 32 bits; give one such as :period=%d",
			name, HARDWARE_PERIOD);
	/* Only precise samples have an address. */
	if (attr->type != PERF_TYPE_SOFTWARE && !attr->precise_ip)
		attr->precise_ip = 1;
	return 0;
}

static int add_event(struct event_set *set, const char *name)
{
	struct event *event = &set->events[set->count];
	u64 period;

	if (set->count == MAX_EVENTS)
		return fail_input("--event: give at most %d events",
				  MAX_EVENTS);
	if (encode(name, &event->attr))
		return ERR_INPUT;
	period = event->attr.sample_period;
	if (period && set->period && period != set->period)
		return fail_input(
			"--event %s: all events share one period; give it once",
			name);
	set->period = period ?: set->period;
	event->name = name;
	event->is_store = strcasestr(name, "store");
	set->has_stores |= event->is_store;
	set->count++;
	return 0;
}

static bool is_present(pfm_pmu_t pmu)
{
	pfm_pmu_info_t info = { .size = sizeof(info) };

	return pfm.get_pmu_info(pmu, &info) == PFM_SUCCESS && info.is_present;
}

static int add_intel_events(struct event_set *set)
{
	for (size_t i = 0; i < ARRAY_SIZE(models) && !set->count; i++) {
		const char *const *names = models[i].names;

		if (!is_present(models[i].pmu))
			continue;
		for (size_t k = 0; k < ARRAY_SIZE(models[i].names) && names[k];
		     k++)
			if (add_event(set, names[k]))
				return ERR_INPUT;
	}
	return 0;
}

/* libpfm4 does not describe IBS. */
static void add_ibs_event(struct event_set *set)
{
	bool filters = !access(IBS_FOLDER "format/l3missonly", F_OK);
	struct event *event = set->events;
	char type[16];

	if (proc_read(IBS_FOLDER "type", type, sizeof(type)))
		return;
	event->name = "ibs_op";
	event->attr = (struct perf_event_attr){
		.size = sizeof(event->attr),
		.type = strtoul(type, NULL, 10),
		.config = IBS_COUNT_OPERATIONS |
			  (filters ? IBS_L3_MISSES_ONLY : 0),
		.sample_period = IBS_PERIOD,
	};
	set->count = 1;
	set->is_ibs = true;
	/* The filter starts the count anew in a way of its own. */
	set->period = filters ? 0 : IBS_PERIOD;
}

int events_choose(const struct options *options, struct event_set *set)
{
	const char *name;
	int err = libpfm_load();

	*set = (struct event_set){ 0 };
	while (!err && (name = option_item(options, "event", set->count)))
		err = add_event(set, name);
	if (!err && !set->count)
		err = add_intel_events(set);
	if (err)
		return err;
	if (!set->count) {
		add_ibs_event(set);
		return 0;
	}
	if (!set->period)
		set->period = set->events[0].attr.type == PERF_TYPE_SOFTWARE ?
				      1 :
				      HARDWARE_PERIOD;
	for (size_t i = 0; i < set->count; i++)
		set->events[i].attr.sample_period = set->period;
	return 0;
}

bool events_keep(const struct event_set *set, u64 data_source)
{
	union perf_mem_data_src source = { .val = data_source };

	/* Linux 6.1 names DRAM only by its level, and the others by number. */
	return !set->is_ibs ||
	       source.mem_lvl & (PERF_MEM_LVL_LOC_RAM | PERF_MEM_LVL_REM_RAM1 |
				 PERF_MEM_LVL_REM_RAM2) ||
	       source.mem_lvl_num == PERF_MEM_LVLNUM_RAM ||
	       source.mem_lvl_num == PERF_MEM_LVLNUM_PMEM ||
	       source.mem_lvl_num == PERF_MEM_LVLNUM_CXL;
}
