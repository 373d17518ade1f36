// Copies several shards' rows into one table in the order of their points. Appending is quicker
// than putting each shard between the others', and writes each page once.
#pragma once

#include "store/results.h"
#include "study/shard.h"

// `sources` has an entry for each shard of the split, which is NULL if it is not to be copied.
// One thread reads them while the caller's writes. Adds each shard's rows to its count.
bool weave_rows(Results *into, Results *const *sources, Shard split, const Outline *outline,
                uint64_t *counts, Error *error);
