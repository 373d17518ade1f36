// Adds shards, or whole databases, to a database. Revisions are matched by study and fingerprint.
#pragma once

#include "base/notes.h"
#include "store/catalogue.h"

// A revision in one of the files.
typedef struct {
    const char *path;
    Revision revision;
    Shares shares;
    const Outline *outline;
    bool skipped;
    uint64_t added; // evaluations
} MergePart;

typedef struct {
    MergePart *items;
    size_t count;
} MergeParts;

// Reads what the files hold, and refuses shards that do not belong together.
bool merge_survey(Arena *arena, const char *database, char *const *paths, size_t count,
                  MergeParts *parts, Notes *notes, Error *error);

// Refuses what does not fit the database. Changes nothing.
bool merge_check(Store *store, Arena *arena, MergeParts parts, Notes *notes, Error *error);

// The first part of the text to merge next, or NULL when all are skipped. Revisions are numbered as
// they arrive, so a text comes after those that it has superseded in any file.
const MergePart *merge_next(MergeParts parts);

// How many of the `count` parts to merge at once, if they are of one text and one split.
size_t merge_batch_size(size_t count);

// In one transaction, adds the rows that the database lacks, and sets each part's `added`.
bool merge_parts(Store *store, MergePart *const *parts, size_t count, Error *error);

// The latest revision of the same study and fingerprint; its id is 0 if there is none.
bool merge_match(Store *store, Arena *arena, const Revision *source, Revision *target,
                 Error *error);
