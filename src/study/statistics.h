// Summaries of a sample. NaN stands for a value that is missing, and for a figure that has none.
#pragma once

#include "base/error.h"

#include <stdint.h>

// Puts the values of a block, from number 0 on, in Series.block.
typedef bool BlockLoader(void *context, uint64_t number, Error *error);

// If all the values fit in the block, they are there already, and are left in another order.
typedef struct {
    uint64_t count;
    double *block;
    size_t block_size;
    BlockLoader *load;
    void *context;
} Series;

typedef struct {
    double mean;
    double sd;           // with n - 1
    double quantiles[3]; // at 5, 50 and 95%: linear between the sorted values, at (n - 1)*share
} Statistics;

bool statistics_of(const Series *series, Statistics *statistics, Error *error);
