// A folder for a test program's files. Pass the first two to cmocka_run_group_tests.
#pragma once

#include <stddef.h>

int scratch_set_up(void **state);
int scratch_tear_down(void **state);

// Each result lasts until the tear-down.
const char *scratch_path(const char *name);
const char *scratch_write(const char *name, const char *bytes, size_t size); // returns the path
const char *scratch_text(const char *name, const char *text);                // likewise
const char *scratch_read(const char *name);
