// The rows of a CSV of points, in any order and in flat memory. A row's fields are its parameters
// and then, for each carried column, a code that is equal where the cells are.
#pragma once

#include "study/spool.h"
#include "table/points.h"

typedef struct {
    double value;
    size_t line; // 0 if every cell is empty
} Extreme;

typedef struct Sets {
    PointsFile *file;
    const PointsLayout *layout;
    Extreme (*extremes)[2]; // the least and the greatest of each parameter
    size_t field_count;
    Spool numbers, carried;
} Sets;

Sets *sets_read(const PointsRequest *request, Notes *notes, Error *error);
void sets_free(Sets *sets); // accepts NULL

// Puts field `field + f` of row `row + r` in values[f][at + r].
bool sets_fields(const Sets *sets, uint64_t row, size_t row_count, size_t field, size_t field_count,
                 double *const *values, size_t at, Error *error);

// A row's parameters and then its carried cells. They live in the arena. NULL on failure.
const Cell *sets_cells(const Sets *sets, Arena *arena, uint64_t row, Error *error);
