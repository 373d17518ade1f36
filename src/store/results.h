// Writes and reads one of a revision's tables of rows, within the caller's transaction.
#pragma once

#include "store/rows.h"
#include "store/tables.h"

typedef struct Results Results;

Results *results_open(Store *store, int64_t revision, const Outline *outline, RowTable table,
                      Error *error);
void results_close(Results *results); // accepts NULL

// Quickest if the rows ascend by point and model, past all that are stored.
bool results_insert(Results *results, const Rows *rows, Error *error);

bool results_delete(Results *results, uint64_t point, size_t model, Error *error);

// Deletes all but the first `count` rows.
bool results_trim(Results *results, uint64_t count, Error *error);

typedef bool RowVisitor(void *context, const Row *row, const char *reason, Error *error);

// The rows of points `first` to `last`, in order.
bool results_scan(Results *results, uint64_t first, uint64_t last, RowVisitor *visitor,
                  void *context, Error *error);

#define NO_MORE_POINTS UINT64_MAX

// The same scan a row at a time. Each sets `point` to that of the next row, or to NO_MORE_POINTS;
// results_take is given that point back, and first adds its row to `rows`.
bool results_seek(Results *results, uint64_t first, uint64_t last, uint64_t *point, Error *error);
bool results_take(Results *results, Rows *rows, uint64_t *point, Error *error);

// About what a row takes on disk.
uint64_t results_row_bytes(const Outline *outline);
