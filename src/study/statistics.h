// Summaries of a sample. NaN stands for a value that is missing, and for a figure that has none.
#pragma once

#include <stddef.h>

typedef struct {
    double mean;
    double sd;            // with n - 1
    double p05, p50, p95; // linear between the order statistics, at (n - 1)*share
} Statistics;

// Leaves the values in another order.
Statistics statistics_of(double *values, size_t count);
