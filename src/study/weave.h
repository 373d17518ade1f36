// Copies several shards' rows into one table in the order of their points. Appending is quicker
// than putting each shard between the others', and writes each page once.
#pragma once

#include "store/results.h"

typedef struct {
    Results *rows;
    uint64_t copied; // weave_rows adds to it
} Strand;

// One thread reads the strands while the caller's writes.
bool weave_rows(Results *into, Strand *const *strands, size_t count, const Outline *outline,
                Error *error);
