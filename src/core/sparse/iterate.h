// The iterative method, for graphs that elimination would fill with edges.
#pragma once

#include "core/sparse/graph.h"

// No ratio of two accepted weights has a greater relative error.
#define ITERATE_TOLERANCE 1e-10

// A zeroed Progress starts afresh; otherwise x must be as the last call left it.
typedef struct {
    enum { ITERATION_UNFINISHED, ITERATION_PROVED, ITERATION_STUCK } state;
    size_t stage;
    double work; // so far
} Progress;

// Iterates until the error is proved small, progress stops, or about `allowance` nanoseconds'
// work is done. The graph has at least two nodes. Fails only if memory runs out.
bool iterate_balance(const TwoWayGraph *graph, double allowance, long double *x, Progress *progress,
                     Error *error);
