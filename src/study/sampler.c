// Stored studies are resumed and merged by point number, so the values here must not change.
#include "study/sampler.h"

#include "base/hash.h"

#include <gsl/gsl_qrng.h>

// The state of GSL's Sobol generator (Bratley and Fox, 1988). The generator cannot jump ahead,
// but with its direction numbers any point is a sum of at most 30 of them.
typedef struct {
    unsigned count;
    double scale;
    int last[SOBOL_DIMENSION_LIMIT];
    int directions[SOBOL_BITS][SOBOL_DIMENSION_LIMIT];
} SobolState;

static bool read_directions(Sampler *sampler, Error *error) {
    gsl_qrng *generator = gsl_qrng_alloc(gsl_qrng_sobol, SOBOL_DIMENSION_LIMIT);
    if (!generator)
        return error_memory(error);
    const SobolState *state = gsl_qrng_state(generator);
    bool known = gsl_qrng_size(generator) == sizeof *state &&
                 state->directions[0][SOBOL_DIMENSION_LIMIT - 1] == 1 << (SOBOL_BITS - 1);
    for (size_t dimension = 0; known && dimension < SOBOL_DIMENSION_LIMIT; dimension++)
        for (size_t bit = 0; bit < SOBOL_BITS; bit++)
            sampler->directions[dimension][bit] = (uint32_t)state->directions[bit][dimension]
                                                  << (32 - SOBOL_BITS);
    gsl_qrng_free(generator);
    return known || error_set(error, ERROR_SYSTEM, "this GSL's Sobol generator is not supported");
}

bool sampler_init(Sampler *sampler, Sampling sampling, uint64_t count, size_t dimensions,
                  uint64_t seed, Place place, Error *error) {
    *sampler = (Sampler){.sampling = sampling, .count = count, .seed = seed};
    if (sampling != SAMPLING_SOBOL)
        return true;
    if (dimensions > SOBOL_DIMENSION_LIMIT)
        return error_at(error, place,
                        "a Sobol sample has at most %d dimensions, and this one needs %zu; "
                        "use 'sample lhs' or 'sample random'",
                        SOBOL_DIMENSION_LIMIT, dimensions);
    if (count > (uint64_t)1 << SOBOL_BITS)
        return error_at(
            error, place,
            "a Sobol sample has at most 2^%d points; use 'sample lhs' or 'sample random'",
            SOBOL_BITS);
    return read_directions(sampler, error);
}

static uint32_t reverse_bits(uint32_t x) {
    x = (x & 0x55555555U) << 1 | (x >> 1 & 0x55555555U);
    x = (x & 0x33333333U) << 2 | (x >> 2 & 0x33333333U);
    x = (x & 0x0F0F0F0FU) << 4 | (x >> 4 & 0x0F0F0F0FU);
    return __builtin_bswap32(x);
}

// Each bit is flipped or not according to the key and the bits above it, as in Owen's scrambling,
// so the points stay one to a cell. With the bits reversed, a sum, a product with an odd number,
// and an exclusive or with an even multiple all have that form.
static uint32_t scramble(uint32_t x, uint64_t key) {
    x = reverse_bits(x);
    for (uint64_t round = 0; round < 3; round++) {
        uint64_t word = hash_word(key, round);
        x = (x + (uint32_t)word) * ((uint32_t)(word >> 32) | 1);
        x ^= x * 0x9E3779B6U;
    }
    return reverse_bits(x);
}

static double sobol_share(const Sampler *sampler, uint64_t number, size_t dimension, uint64_t key) {
    uint32_t x = 0;
    for (uint64_t gray = number ^ number >> 1; gray; gray &= gray - 1)
        x ^= sampler->directions[dimension][__builtin_ctzll(gray)];
    return (scramble(x, key) + 0.5) * 0x1p-32;
}

// A permutation of 0..count - 1: a Feistel network on enough bits, repeated until it is in range.
static uint64_t permute(uint64_t number, uint64_t count, uint64_t key) {
    unsigned half = 2;
    while ((uint64_t)1 << 2 * half < count)
        half++;
    uint64_t mask = ((uint64_t)1 << half) - 1;
    do {
        for (uint64_t round = 0; round < 6; round++) {
            uint64_t low = number & mask;
            number = low << half | ((number >> half ^ hash_word(key, low << 3 | round)) & mask);
        }
    } while (number >= count);
    return number;
}

double sampler_share(const Sampler *sampler, uint64_t number, size_t dimension) {
    uint64_t key = hash_word(hash_word(0, sampler->seed), dimension);
    if (sampler->sampling == SAMPLING_SOBOL)
        return sobol_share(sampler, number, dimension, key);
    double share = ((double)(hash_word(hash_word(key, number), key) >> 12) + 0.5) * 0x1p-52;
    if (sampler->sampling == SAMPLING_RANDOM)
        return share;
    share = ((double)permute(number, sampler->count, ~key) + share) / (double)sampler->count;
    return share < 1 ? share : 1 - 0x1p-53;
}

const char *sampler_name(Sampling sampling) {
    return sampling == SAMPLING_SOBOL ? "sobol" : sampling == SAMPLING_LHS ? "lhs" : "random";
}
