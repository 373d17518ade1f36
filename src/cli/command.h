// A command is one file that defines `const Command NAME_command`, and one line in commands.c.
#pragma once

#include "base/arena.h"
#include "base/notes.h"
#include "table/column.h"
#include "table/writer.h"

#include <stdint.h>

typedef enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_SOME_POINTS_FAILED = 3,
    EXIT_SIGNALLED = 128, // plus the signal's number
} ExitStatus;

typedef struct {
    const char *name;   // "--jobs"
    const char *values; // a word for each value that it takes, as in "N"; NULL for a flag
    const char *help;
    const char *letter; // "-j", or NULL
} Option;

typedef struct {
    const Option *option;
    char *const *values;
} GivenOption;

typedef struct Command Command;

// One use of a command. main prints the notes and the error, and frees the arena.
typedef struct {
    const Command *command;
    const char *program; // as it was started
    char **operands;
    size_t operand_count;
    char **passed_on; // what follows "--", for a command that passes it on
    size_t passed_on_count;
    GivenOption *given;
    size_t given_count;
    bool wants_help;

    // The options that commands share, checked, or their defaults.
    const char *db;
    TableFormat format;
    DecimalMark decimal;
    size_t jobs; // 0 for one a processor
    bool quiet;

    Arena arena;
    Notes notes;
    int status; // for a command that returns true; EXIT_DONE at first
} Invocation;

#define ANY_NUMBER SIZE_MAX

struct Command {
    const char *name;
    const char *operands; // as the usage line shows them
    size_t least_operands, most_operands;
    const char *summary;   // one short line, with no full stop
    const char *details;   // a paragraph wrapped at 80 columns, or NULL
    const char *example;   // one command line or several
    const Option *options; // the last has no name
    const char *passes_on; // what follows "--", as the usage line shows it; if NULL, operands do
    bool (*run)(Invocation *call, Error *error);
};

// In the order that --help lists them; the last is NULL.
extern const Command *const commands[];
