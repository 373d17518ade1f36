// Sorts the points of a block into groups that agree on some columns.
#pragma once

#include "core/solver.h"

typedef uint16_t Lane; // a point's place in its block

// Group g has lanes[first[g]] to lanes[first[g + 1] - 1], in the order given.
typedef struct {
    Lane lanes[SOLVER_BLOCK];
    Lane first[SOLVER_BLOCK + 2];
    size_t count;
} Groups;

// keys[k][i] is key k of lanes[i].
void groups_find(Groups *groups, const Lane *lanes, size_t lane_count, const double *const *keys,
                 size_t key_count);
