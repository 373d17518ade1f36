// A finished formula kept in an arena, with the nodes that are its results.
#pragma once

#include "base/arena.h"
#include "model/formula.h"

typedef struct {
    Formula formula;
    Node *results;
    size_t result_count;
} FrozenFormula;

// Copies `formula`, and reports it if building that ran out of memory.
bool frozen_keep(FrozenFormula *frozen, Arena *arena, const Formula *formula, Error *error);

bool frozen_evaluate(const FrozenFormula *frozen, const double *inputs, double *results,
                     Error *error);
