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

// Puts the file in place if `ok`, and else leaves the target as it was. Either way no temporary
// file is left. True if it is in place. Without `ok`, it is harmless on a zeroed OutputFile.
bool output_close(OutputFile *output, bool ok, Error *error);

// Whether two paths lead to one existing file.
bool output_same_file(const char *a, const char *b);
