// Points in the unit cube. A coordinate depends only on the sampler, the point's number and the
// dimension, so any of them can be had at once, by any thread.
#pragma once

#include "base/error.h"
#include "lang/syntax.h"

enum { SOBOL_DIMENSION_LIMIT = 40, SOBOL_BITS = 30 };

typedef struct Sampler {
    Sampling sampling;
    uint64_t count, seed;
    uint32_t directions[SOBOL_DIMENSION_LIMIT][SOBOL_BITS];
} Sampler;

// More dimensions or points than a Sobol sequence has is an input error at `place`.
bool sampler_init(Sampler *sampler, Sampling sampling, uint64_t count, size_t dimensions,
                  uint64_t seed, Place place, Error *error);

// Strictly between 0 and 1, for `number` from 0 to count - 1. Sobol points are scrambled by the
// seed, so different seeds give independent estimates.
double sampler_share(const Sampler *sampler, uint64_t number, size_t dimension);

const char *sampler_name(Sampling sampling);
