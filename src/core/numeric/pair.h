// A complex number as a vector of two, for loops that compilers would leave one part at a time.
#pragma once

#include <complex.h>
#include <stddef.h>

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

static inline Pair pair_times(double complex factor, Pair z) {
    return creal(factor) * z + (Pair){-cimag(factor), cimag(factor)} * (Pair){z[1], z[0]};
}

// sum += factor * vector
static inline void add_multiple(size_t count, double complex *sum, double complex factor,
                                const double complex *vector) {
    for (size_t i = 0; i < count; i++)
        ((Pair *)sum)[i] += pair_times(factor, ((const Pair *)vector)[i]);
}
