// Short quadrature rules for one clock, good for the functions of passage.h.
#pragma once

#include "core/vector/kernels.h"
#include "model/distribution.h"

enum { NODE_RULES_KEPT = 512 };

typedef struct {
    Nodes nodes;       // in units of the distribution's scale; none if there is no short rule
    bool trapezoidal;  // then every other node makes a coarser rule, to check against
    double early_mass; // the chance of a time before the first node

    // What it was made for.
    Distribution standard;
    int reach, refinement;
    size_t capacity;
} NodeRule;

// Zeroed but for `kernels`, it is ready for use.
typedef struct {
    const Kernels *kernels;
    NodeRule *rules[NODE_RULES_KEPT];
} NodeCache;

// A rule for rates up to `rate`; a greater `refinement` gives a finer and wider one. It lasts
// until the next call. NULL: out of memory.
const NodeRule *nodes_find(NodeCache *cache, const Distribution *clock, double rate, int refinement,
                           double *scale);

void nodes_free(NodeCache *cache);
