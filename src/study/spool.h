// Bytes that are written once and then read by any thread. Past a few megabytes they move to a
// temporary file, which has no name and so goes when the process does. A zeroed Spool is empty.
#pragma once

#include "base/buffer.h"

#include <stdint.h>

typedef struct {
    Buffer tail; // what follows the `filed` bytes
    uint64_t filed;
    int descriptor; // if filed > 0
} Spool;

bool spool_add(Spool *spool, const void *bytes, size_t size, Error *error);
bool spool_read(const Spool *spool, uint64_t offset, void *bytes, size_t size, Error *error);
void spool_free(Spool *spool);

static inline uint64_t spool_size(const Spool *spool) {
    return spool->filed + spool->tail.length;
}
