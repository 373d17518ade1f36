// A file that replaces its target whole or not at all: it is written beside the target, synced
// and renamed. A symbolic link is followed; a device, a pipe or /dev/stdout is written directly.
#pragma once

#include "base/error.h"

#include <stdio.h>

typedef struct {
    FILE *file;
    const char *path; // as given, for messages
    char *target;     // with links followed
    char *temporary;  // how this process can reopen `file`; NULL if that is the target itself
    bool unnamed;     // the temporary file is in no folder yet
} OutputFile;

// Refuses to replace an SQLite database, a model or a study. `path` must outlive `output`.
bool output_open(OutputFile *output, const char *path, Error *error);

// Puts the file in place. Whether or not that works, no temporary file is left.
bool output_commit(OutputFile *output, Error *error);

// Leaves the target as it was. Harmless on a zeroed or committed OutputFile.
void output_discard(OutputFile *output);

// Whether two paths lead to one existing file.
bool output_same_file(const char *a, const char *b);
