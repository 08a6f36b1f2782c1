# SPDX-License-Identifier: MIT
# See "Fuzzing" in docs/testing.md.
FUZZ_CC ?= clang-19
FUZZ_SECONDS ?= 300
FUZZ_TARGETS ?=
FUZZ_SEED ?=

FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_SOURCES := tests/fuzz/fuzz.c $(wildcard tests/fuzz/targets/*.c) \
	userspace/cli/eval_expect.c
FUZZ_SANITIZERS := -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

# Only these are compiled for the fuzzer. The rest comes from the plain build.
FUZZED := $(addprefix loader/, btf_records.c causes.c explain.c \
	guests/needs.c image.c \
	$(addprefix verify/, baseline.c blame.c compile.c frames.c gates.c globals.c \
	lines.c result_json.c settings.c stats.c))
FUZZED += $(filter-out %/generate.c %/builtin.c \
	%/profile.c %/record.c, $(wildcard $(addprefix userspace/, \
	base/buffer.c base/csv/*.c base/file.c base/formula.c base/ini_file.c \
	base/options.c base/stream/*.c base/text.c base/units.c base/words.c \
	generate/llm/answer.c generate/llm/reply.c generate/llm/reply/*.c \
	generate/llm/response.c generate/llm/scrub.c generate/llm/wire*.c \
	guest/bzimage.c instance/library_read.c \
	policy/check.c policy/fold.c policy/parse*.c policy/prescan.c \
	policy/template.c policy/template_manifest.c policy/tidy.c \
	tasks/cache/trace/builder.c tasks/cache/trace/load.c \
	tasks/cache/trace/s[eo]*.c tasks/cache/trace/*/*.c \
	tasks/cc/link/*.c tasks/external/manifest.c tasks/tier/cost_file.c \
	tasks/tier/recording/*read.c tasks/tier/recording/table_rows.c)))
FUZZ_OBJECTS := $(patsubst %.c,$(FUZZ_BUILD)/%.o, \
	tests/fuzz/fuzzer.c tests/fuzz/rewrite.c $(FUZZ_SOURCES) $(FUZZED))

# The depth of the stack depends on its address, and no run would repeat.
$(FUZZ_OBJECTS): $(FUZZ_BUILD)/%.o: %.c $(BUILD)/cflags
	$(call say,CC)
	$(Q)mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(WHET_CFLAGS) $(FUZZ_SANITIZERS) $(CPPFLAGS) -O1 \
		-gline-tables-only -fno-sanitize-coverage=stack-depth \
		-MMD -MP -c -o $@ $<

$(FUZZ_BUILD)/fuzzer: $(FUZZ_OBJECTS) $(CORE)
	$(call say,LINK)
	$(Q)$(FUZZ_CC) $(FUZZ_SANITIZERS) $(LDFLAGS) -o $@ $^ $(WHET_LIBS)

fuzz: $(FUZZ_BUILD)/fuzzer
	$(Q)tests/fuzz/run $< '$(FUZZ_SECONDS)' '$(FUZZ_SEED)' $(FUZZ_TARGETS)

# The targets follow the archive on the command line, so it comes again.
$(BUILD)/tests/unit/fuzz_inputs: $(call objects,$(FUZZ_SOURCES))
$(BUILD)/tests/unit/fuzz_inputs: private WHET_LIBS := $(CORE) $(WHET_LIBS)

.PHONY: fuzz

-include $(FUZZ_OBJECTS:.o=.d) $(patsubst %.c,$(BUILD)/%.d,$(FUZZ_SOURCES))
