// The best and frontier rows of a revision, held in memory and kept in step with their tables.
#pragma once

#include "store/tables.h"
#include "study/selection.h"

enum { LEADER_LISTS = 2 };

typedef struct {
    RowTable table;
    uint64_t size; // as for selection_new
} LeaderList;

// A study with an objective has two lists. The first is the frontier, or the rows of `keep best`;
// the second is the best of each group, which need not be on the frontier if it has a tie.
LeaderList leaders_list(const Outline *outline, size_t list);

typedef struct Leaders Leaders;

// Starts from what the tables hold. Without an objective there is nothing to hold or to do.
Leaders *leaders_open(Store *store, int64_t revision, const Outline *outline, Error *error);
void leaders_close(Leaders *leaders); // accepts NULL

void leaders_offer(Leaders *leaders, size_t list, const Row *row);

// Writes the changes since the last time, within the caller's transaction.
bool leaders_save(Leaders *leaders, Error *error);
