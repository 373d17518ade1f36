# `make fuzz` runs each tools/fuzz/NAME.c under libFuzzer, ASan and UBSan for FUZZ_SECONDS;
# `make fuzz FUZZ=NAME` runs one. Its corpus, and any input that fails, stay in build/fuzz/.
FUZZ         ?= $(basename $(notdir $(wildcard tools/fuzz/*.c)))
FUZZ_SECONDS ?= 600
FUZZ_BUILD   := $(BUILD)/fuzz
FUZZ_FLAGS    = -O1 -g -fsanitize=fuzzer-no-link $(SANITIZERS)

SEEDS_language := $(wildcard studies/*.study studies/models/*.model tests/reference/models/*.model)
SEEDS_csv      := $(wildcard studies/*.csv)

.PHONY: fuzz fuzz-programs

fuzz:
	@tools/packages.sh install build fuzz
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_FLAGS)' fuzz-programs
	@$(MAKE) --no-print-directory $(FUZZ:%=fuzz-run-%)

fuzz-programs: $(FUZZ:%=$(BUILD)/fuzz-%)

$(BUILD)/fuzz-%: $(BUILD)/tools/fuzz/%.o $(LIBRARY)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARIES)

fuzz-run-%:
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	@$(if $(SEEDS_$*),cp $(SEEDS_$*) $(FUZZ_BUILD)/corpus/$*)
	$(FUZZ_BUILD)/fuzz-$* -max_total_time=$(FUZZ_SECONDS) -timeout=20 -max_len=3000 \
	    $(addprefix -dict=,$(wildcard tools/fuzz/$*.dict)) -artifact_prefix=$(FUZZ_BUILD)/$*- \
	    $(FUZZ_BUILD)/corpus/$*

-include $(wildcard $(BUILD)/tools/fuzz/*.d)
