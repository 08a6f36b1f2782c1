# SPDX-License-Identifier: MIT
BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
LLVM_DIR ?= /usr/lib/llvm-19
BPF_CC ?= $(LLVM_DIR)/bin/clang
CHART_JS ?= /usr/share/javascript/chart.js/chart.min.js
KDIR ?= $(wildcard /lib/modules/$(shell uname -r)/build)
GUEST_KERNELS := 6.1 6.12

LIBRARIES := libbpf libelf libcjson inih libseccomp sqlite3 \
	liblz4 libzstd liblzma zlib numa

# No fused multiply-add: a seed must give the same search on every machine.
WHET_CFLAGS := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Wshadow \
	-Wmissing-prototypes -Wno-unused-parameter -ffp-contract=off \
	-Iuserspace -I. $(patsubst %,-I%,$(wildcard templates/*)) \
	-isystem $(LLVM_DIR)/include \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(LIBRARIES) libcurl))
WHET_LIBS := $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lm
# For the evaluators of users' tasks.
WHET_LIBS += -Wl,--export-dynamic-symbol='whet_*'

ifdef WERROR
WHET_CFLAGS += -Werror
endif
ifdef SANITIZE
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
endif

CLI_SOURCES := $(wildcard userspace/cli/*.c)
CORE_SOURCES := $(filter-out $(CLI_SOURCES), \
	$(sort $(shell find loader userspace -name '*.c')))
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
TEST_SOURCES := $(wildcard tests/unit/*.c tests/tools/*.c)
WORKLOAD_SOURCES := $(wildcard tests/workloads/*.c)
# What whet compiles or emits at run time.
ASSETS := $(sort $(shell find bpf scripts/guest-kernel templates userspace/rank \
	userspace/report/assets userspace/tasks/cache/scaffold -type f))

objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
CORE := $(BUILD)/core.a
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
WORKLOADS := $(patsubst %.c,$(BUILD)/%,$(WORKLOAD_SOURCES))
PRELOAD := $(BUILD)/preload.so

ifndef V
Q := @
say = @printf '  %-6s %s\n' $(1) $@
endif

all: $(BUILD)/whet

$(BUILD)/whet: $(call objects,$(CLI_SOURCES)) $(CORE)
	$(call say,LINK)
	$(Q)$(CC) $(SANITIZERS) $(LDFLAGS) -o $@ $^ $(WHET_LIBS)

$(CORE): $(call objects,$(CORE_SOURCES)) $(BUILD)/assets.o $(BUILD)/preload.o \
	$(BUILD)/cgroup.o
	$(call say,AR)
	$(Q)$(RM) $@ && $(AR) qcs $@ $^

# An edit of this file compiles everything again only if it changes the flags.
OWN_CFLAGS := $(filter-out -Werror,$(WHET_CFLAGS))
ifneq ($(file <$(BUILD)/cflags),$(OWN_CFLAGS))
.PHONY: $(BUILD)/cflags
endif
$(BUILD)/cflags:
	$(Q)mkdir -p $(@D) && echo '$(OWN_CFLAGS)' > $@

$(BUILD)/%.o: %.c $(BUILD)/cflags
	$(call say,CC)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(WHET_CFLAGS) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS) -MMD -MP \
		-c -o $@ $<

# It runs inside users' programs, so it is never sanitized.
$(PRELOAD): $(wildcard preload/*) $(BUILD)/cflags
	$(call say,CC)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(WHET_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared -fPIC -s \
		-o $@ $(filter %.c,$^)

# Compiled now, so that a server needs no compiler.
$(BUILD)/cgroup.bpf: bpf/cgroup.bpf.c $(wildcard bpf/*.h) Makefile
	$(call say,BPF)
	$(Q)mkdir -p $(@D)
	$(Q)$(BPF_CC) --target=bpf -mcpu=v3 -O2 -g -fdebug-compilation-dir=. -Wall -Wextra \
		-nostdinc -I. $(patsubst %,-I%,$(wildcard templates/*)) -c -o $@ $<

$(BUILD)/preload.o: $(PRELOAD)
$(BUILD)/cgroup.o: $(BUILD)/cgroup.bpf
$(BUILD)/preload.o $(BUILD)/cgroup.o:
	$(call say,EMBED)
	$(Q)cd $(@D) && $(LD) -r -b binary -z noexecstack -o $(@F) $(<F)

# The folders are prerequisites so that removing a file is noticed too.
$(BUILD)/assets.o: scripts/embed $(CHART_JS) $(ASSETS) $(sort $(dir $(ASSETS)))
	$(call say,EMBED)
	$(Q)mkdir -p $(@D)
	$(Q)scripts/embed Chart.js=$(CHART_JS) $(ASSETS) > $(BUILD)/assets.c
	$(Q)$(CC) $(WHET_CFLAGS) $(CFLAGS) -c -o $@ $(BUILD)/assets.c

$(CHART_JS):
	@test -e $@ || { echo "no $@; install libjs-chart.js, or set CHART_JS" >&2; exit 1; }

$(TEST_PROGRAMS): %: %.o $(call objects,$(SUPPORT_SOURCES)) $(CORE)
	$(call say,LINK)
	$(Q)$(CC) $(SANITIZERS) $(LDFLAGS) -o $@ $^ $(WHET_LIBS) -lcmocka

# These are measured, and stand for users' programs: no sanitizer either.
$(WORKLOADS): $(BUILD)/%: %.c $(wildcard tests/workloads/*.h) $(BUILD)/cflags
	$(call say,CC)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(WHET_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $< \
		-Wl,--as-needed -lsqlite3 -lnuma -lm

workloads: $(WORKLOADS)

test-programs: $(BUILD)/whet $(TEST_PROGRAMS) $(WORKLOADS)

guest-programs: $(BUILD)/whet $(filter $(BUILD)/tests/tools/%,$(TEST_PROGRAMS)) \
	$(WORKLOADS)

# Kbuild knows what is out of date, so these always run.
ifeq ($(KDIR),)
module: guest-modules
	@echo "The running kernel has no headers here, so whet.ko was built only for the"
	@echo "test guests. Install linux-headers-$$(uname -r), or set KDIR."
else
module:
	$(Q)scripts/build-module $(KDIR) $(BUILD)/module
	@echo $(BUILD)/module/whet.ko
endif

guest-modules: $(addprefix module-,$(GUEST_KERNELS))

module-%:
	$(Q)kernel=$$(scripts/guest-kernel $*) && \
		scripts/build-module "$$kernel/headers" $(BUILD)/$@
	@echo $(BUILD)/$@/whet.ko

vmtest: guest-programs
	$(Q)BUILD=$(BUILD) scripts/vmtest

test: test-programs
	$(Q)tests/run $(BUILD)

bench: test-programs
	$(Q)status=0; for bench in bench bench-cache bench-search \
		bench-tier bench-veth bench-verify; do \
		scripts/$$bench $< || status=1; done; exit $$status

llmtest: $(BUILD)/whet
	$(Q)scripts/llmtest $<

lint: $(BUILD)/whet
	$(Q)scripts/lint $(BUILD)/whet $(WHET_CFLAGS)
	$(Q)scripts/lint-module $(GUEST_KERNELS)

clean:
	$(RM) -r $(BUILD)

include tests/fuzz/fuzz.mk

.PHONY: all workloads test-programs guest-programs module guest-modules vmtest \
	test bench llmtest lint clean
.DELETE_ON_ERROR:

include packaging/install.mk

-include $(patsubst %.c,$(BUILD)/%.d,$(CLI_SOURCES) $(CORE_SOURCES) \
	$(SUPPORT_SOURCES) $(TEST_SOURCES))
