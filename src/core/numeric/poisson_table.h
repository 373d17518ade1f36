// Poisson probabilities and their tails, for the counts where they are not negligible.
#pragma once

#include "core/numeric/work.h"

typedef struct {
    size_t low, high;
    double *chance, *beyond; // at k - low
} PoissonTable;

bool poisson_table_build(PoissonTable *table, double mean, Work *work);

// How many counts, from 0 up, leave no more than that chance.
size_t poisson_table_terms(const PoissonTable *table, double chance);

// P(N = k) and P(N > k), for k up to `high`.
static inline double poisson_table_at(const PoissonTable *table, size_t k) {
    return k < table->low ? 0 : table->chance[k - table->low];
}

static inline double poisson_table_beyond(const PoissonTable *table, size_t k) {
    return k < table->low ? 1 : table->beyond[k - table->low];
}
