// Files built into the program: the schema and the shipped models.
#pragma once

#include <stddef.h>

typedef struct {
    const char *path; // from the project's root, as in "schema/catalogue.sql"
    const char *text; // ends in a NUL that `size` does not count
    size_t size;
} EmbeddedFile;

// Sorted by path; the last entry has a NULL path.
extern const EmbeddedFile embedded_files[];

// NULL if there is no such file.
const EmbeddedFile *embedded_find(const char *path);
