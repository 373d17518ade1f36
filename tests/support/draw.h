// A seeded choice among pieces of a model's text.
#pragma once

#include <gsl/gsl_rng.h>

static inline const char *draw(gsl_rng *random, const char *const *choices, size_t count) {
    return choices[gsl_rng_uniform_int(random, count)];
}
