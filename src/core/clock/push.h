// What region.h finds for each start, found for a whole mixture of starts at once, at the cost
// of one. States may differ by any factor, so each has a unit of its own.
#pragma once

#include "base/arena.h"
#include "core/clock/poisson.h"
#include "core/clock/region.h"
#include "core/sparse/wide.h"

typedef struct {
    Region region;
    MixedPoisson mixed;
    double rate; // of the uniformization
    size_t width;
    // The caller sets these two for each state. A unit is normal, or zero for a state that the
    // starts cannot reach; the nearer it is to the time spent there, the better.
    Wide *unit;
    double *entering; // in units; push_through uses it up
    // For each state, `width` results in its unit: the time, then each clock's firings.
    double *sums;
    bool underflowed; // paths of a probability below 1e-280 were left out
    double work;      // so far, in rough nanoseconds
    double *totals, *factors, *next;
} Push;

bool push_init(Push *push, Arena *arena, Region region, Error *error);
void push_free(Push *push);

// Fails with ERROR_POINT if the series is too long to sum.
bool push_through(Push *push, Error *error);
