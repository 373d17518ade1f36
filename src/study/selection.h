// The best few feasible rows of each `per` group, or each group's frontier. Ties go to the lowest
// point and then the first model, so the outcome does not depend on the order of the offers.
// A row must not be offered twice.
#pragma once

#include "store/outline.h"
#include "study/members.h"

enum { SELECT_FRONTIER = 0 };

typedef struct Selection Selection;

// Feasible or not, for one model.
typedef struct {
    const double *const *slots;
    const double *feasible;
    size_t count, model;    // at most SOLVER_BLOCK
    const uint64_t *points; // ascending; NULL if they run on from `first`
    uint64_t first;
} Candidates;

// `size` is how many to keep of each group, or SELECT_FRONTIER. NULL when memory runs out.
Selection *selection_new(const Outline *outline, uint64_t size);
void selection_free(Selection *selection); // accepts NULL

// If memory runs out, the next flush says so.
void selection_offer(Selection *selection, const Candidates *candidates);
void selection_offer_row(Selection *selection, const Row *row);

// Replaces `added` with the rows that have come in since the last flush and are still in, and
// `evicted` (or NULL) with those that were in then and are now out. False: out of memory.
bool selection_flush(Selection *selection, Rows *added, RowKeys *evicted);
