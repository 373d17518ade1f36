// A tornado chart of one measure's elasticities, which needs no stored study.
#pragma once

#include "base/arena.h"
#include "report/plot/figure.h"

typedef struct {
    const char *parameter;
    double value, elasticity;
} Elasticity;

// The elasticities are finite, and come largest first; there is at least one. The figure has no
// title yet, and lives in the arena.
bool elasticities_compose(Arena *arena, const char *measure, double value, const Elasticity *items,
                          size_t count, Figure *figure, Error *error);
