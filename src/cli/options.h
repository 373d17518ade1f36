// The command line: splitting it up, and reading the options' values.
#pragma once

#include "cli/command.h"

// Options that several commands share, for their tables. Their values are in the Invocation.
#define OPTION_DB                                                                                  \
    { "--db", "FILE", "the database (sojourn.db by default)", NULL }
#define OPTION_FORMAT                                                                              \
    { "--format", "FORMAT", "table (the default), csv or json", NULL }
#define OPTION_DECIMAL                                                                             \
    { "--decimal", "MARK", "point or comma, for a CSV whose numbers are ambiguous", NULL }
#define OPTION_JOBS                                                                                \
    { "--jobs", "N", "threads that evaluate (one a processor by default)", "-j" }
#define OPTION_QUIET                                                                               \
    { "--quiet", NULL, "show no progress and no summary", "-q" }

// For the details of a command that takes these operands.
#define ABOUT_MODEL "MODEL is a shipped name or a path. A SETTING is NAME=EXPR or CLOCK~DIST."

// Fills in `call`, whose command is set, from the words after the command's name.
bool options_parse(Invocation *call, char **words, size_t count, Error *error);

// An input error that points to the command's help. It is false.
bool usage_error(const Invocation *call, Error *error, const char *format, ...) PRINTF_LIKE(3, 4);

bool option_given(const Invocation *call, const char *name);
char *const *option_values(const Invocation *call, const char *name); // NULL if not given
const char *option_text(const Invocation *call, const char *name, const char *otherwise);

// These leave `value` alone if the option is not given.
bool option_number(const Invocation *call, const char *name, double *value, Error *error);
bool option_count(const Invocation *call, const char *name, uint64_t least, uint64_t most,
                  uint64_t *value, Error *error);

// Likewise, the place of the option's value among `count` words. Those that are NULL match nothing.
bool option_word(const Invocation *call, const char *name, const char *const *words, size_t count,
                 int *value, Error *error);
