# tests/FOLDER/test_NAME.c is a cmocka program; tests/cli/ runs the built program from pytest.
UNIT_TESTS   := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/test_*.c)))
TEST_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
SANITIZERS   := -fsanitize=address,undefined -fno-sanitize-recover=all
PYTEST        = SOJOURN=$(abspath $(PROGRAM)) $(PYTHON) -B -m pytest -q -p no:cacheprovider

.PHONY: test test-programs test-unit test-cli test-sanitized

test:
	@tools/packages.sh install build run test
	@$(SUBMAKE) test-programs
	@$(MAKE) --no-print-directory test-unit test-cli

test-programs: $(PROGRAM) $(UNIT_TESTS)

test-unit: $(UNIT_TESTS)
	@status=0; for test in $^; do $$test || status=1; done; exit $$status

test-cli: $(PROGRAM)
	$(PYTEST) tests/cli

test-sanitized:
	@SOJOURN_SANITIZED=1 $(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitized \
	    CFLAGS='-O1 -g $(SANITIZERS)'

$(BUILD)/tests/%.o: LANGUAGE += -Itests

$(UNIT_TESTS): %: %.o $(TEST_SUPPORT) $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka $(LIBRARIES)
