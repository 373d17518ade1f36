// Rows of results in memory, on their way to or from a table.
#pragma once

#include "base/array.h"
#include "base/buffer.h"

#include <stdint.h>

typedef struct {
    uint64_t point;
    uint32_t failure; // 0, or 1 + where its reason starts in Rows.reasons
    uint16_t model;   // from 0
    bool feasible;
    double values[]; // one for each of the outline's slots; NaN is NULL
} Row;

// Start with rows_empty.
typedef struct {
    ARRAY(char) bytes;
    size_t count, row_size;
    Buffer reasons;
} Rows;

static inline Rows rows_empty(size_t slot_count) {
    return (Rows){.row_size = sizeof(Row) + slot_count * sizeof(double)};
}

static inline size_t rows_slot_count(const Rows *rows) {
    return (rows->row_size - sizeof(Row)) / sizeof(double);
}

static inline Row *rows_at(const Rows *rows, size_t i) {
    return (Row *)(void *)(rows->bytes.items + i * rows->row_size);
}

// Adds `count` rows, not initialised, and returns the first. NULL when memory runs out.
static inline Row *rows_add(Rows *rows, size_t count) {
    if (!ARRAY_RESERVE(&rows->bytes, (rows->count + count) * rows->row_size))
        return NULL;
    rows->count += count;
    return rows_at(rows, rows->count - count);
}

bool rows_set_reason(Rows *rows, Row *row, const char *reason); // false: out of memory
const char *rows_reason(const Rows *rows, const Row *row);      // NULL unless it failed

// Adds a row of the same size from elsewhere. `reason` may be NULL. False: out of memory.
bool rows_add_copy(Rows *rows, const Row *row, const char *reason);

void rows_clear(Rows *rows);
void rows_free(Rows *rows);
