// Runs gnuplot or Graphviz as a filter. No shell is involved, and no file has a name.
#pragma once

#include "base/buffer.h"

typedef struct {
    const char *const *arguments; // the program, found through PATH, comes first; NULL ends them
    const char *package;          // that provides it on Debian
} Helper;

bool helper_is_installed(const Helper *helper);

// An ERROR_SYSTEM that says how to install the helper, unless it is there.
bool helper_require(const Helper *helper, Error *error);

// Adds what the helper prints for that input, which may have run out of memory, to `output`.
bool helper_run(const Helper *helper, const Buffer *input, Buffer *output, Error *error);
