#include "study/statistics.h"

#include "base/hash.h"
#include "base/least.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

// Each quantile lies between the values of two ranks.
enum { QUANTILES = 3, RANKS = 2 * QUANTILES, DIGIT_BITS = 16, DIGITS = 1 << DIGIT_BITS };
static const double shares[QUANTILES] = {0.05, 0.5, 0.95};

typedef void BlockVisitor(void *context, const double *values, size_t count);

static bool visit(const Series *series, BlockVisitor *visitor, void *context, Error *error) {
    for (uint64_t at = 0; at < series->count; at += series->block_size) {
        if (series->count > series->block_size &&
            !series->load(series->context, at / series->block_size, error))
            return false;
        visitor(context, series->block, least(series->count - at, series->block_size));
    }
    return true;
}

// Sums of the differences from `centre`, and of their squares.
typedef struct {
    long double centre, sum, squares;
    double infinite;
    uint64_t present;
} Moments;

// Centred on the first finite value, so the mean is exact when all are equal.
static void add_moments(void *context, const double *values, size_t count) {
    Moments moments = *(Moments *)context;
    for (size_t i = 0; i < count; i++) {
        moments.present += isnan(values[i]) ? 0 : 1;
        moments.infinite += isinf(values[i]) ? values[i] : 0;
        if (!isfinite(values[i]))
            continue;
        moments.centre = isnan(moments.centre) ? values[i] : moments.centre;
        long double difference = values[i] - moments.centre;
        moments.sum += difference;
        moments.squares += difference * difference;
    }
    *(Moments *)context = moments;
}

static void select_in_memory(const Series *series, const uint64_t *ranks, double *found) {
    double *values = series->block;
    size_t count = 0;
    for (size_t i = 0; i < series->count; i++)
        if (!isnan(values[i]))
            values[count++] = values[i];
    for (size_t i = 0; i < RANKS; i++)
        found[i] = gsl_stats_select(values, 1, count, ranks[i]);
}

// Radix selection. Keys are in the order of their values, and each pass over the series settles
// the next 16 bits of the key at each rank.
typedef struct {
    unsigned shift;
    uint64_t keys[RANKS];
    uint64_t counts[RANKS][DIGITS];
} Radix;

static const uint64_t sign_bit = (uint64_t)1 << 63;

static void count_digits(void *context, const double *values, size_t count) {
    Radix *radix = context;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = double_bits(values[i]);
        uint64_t key = (bits & sign_bit ? ~bits : bits | sign_bit) >> radix->shift;
        for (size_t r = 0; r < RANKS && !isnan(values[i]); r++)
            if (key >> DIGIT_BITS == radix->keys[r])
                radix->counts[r][key % DIGITS]++;
    }
}

static bool select_in_passes(const Series *series, uint64_t *ranks, double *found, Error *error) {
    Radix *radix = calloc(1, sizeof *radix);
    if (!radix)
        return error_memory(error);
    bool ok = true;
    for (radix->shift = 64; ok && radix->shift > 0;) {
        radix->shift -= DIGIT_BITS;
        memset(radix->counts, 0, sizeof radix->counts);
        ok = visit(series, count_digits, radix, error);
        for (size_t r = 0; r < RANKS; r++) {
            size_t digit = 0;
            while (digit + 1 < DIGITS && ranks[r] >= radix->counts[r][digit])
                ranks[r] -= radix->counts[r][digit++];
            radix->keys[r] = radix->keys[r] << DIGIT_BITS | digit;
        }
    }
    for (size_t r = 0; r < RANKS; r++) {
        uint64_t bits = radix->keys[r] & sign_bit ? radix->keys[r] ^ sign_bit : ~radix->keys[r];
        memcpy(&found[r], &bits, sizeof bits);
    }
    free(radix);
    return ok;
}

static bool find_quantiles(const Series *series, uint64_t present, double *quantiles,
                           Error *error) {
    uint64_t ranks[RANKS];
    double found[RANKS];
    for (size_t q = 0; q < QUANTILES; q++) {
        ranks[2 * q] = (uint64_t)floor((double)(present - 1) * shares[q]);
        ranks[2 * q + 1] = (uint64_t)ceil((double)(present - 1) * shares[q]);
    }
    if (series->count <= series->block_size)
        select_in_memory(series, ranks, found);
    else if (!select_in_passes(series, ranks, found, error))
        return false;
    for (size_t q = 0; q < QUANTILES; q++) {
        double low = found[2 * q];
        double high = found[2 * q + 1];
        double place = (double)(present - 1) * shares[q];
        quantiles[q] = isinf(low)    ? low
                       : isinf(high) ? high
                                     : low + (high - low) * (place - floor(place));
    }
    return true;
}

// A second pass, centred on the mean, corrects it and gives the variance without cancellation.
bool statistics_of(const Series *series, Statistics *statistics, Error *error) {
    *statistics = (Statistics){NAN, NAN, {NAN, NAN, NAN}};
    Moments first = {.centre = NAN};
    if (!visit(series, add_moments, &first, error))
        return false;
    if (first.present == 0)
        return true;
    long double count = (long double)first.present;
    Moments second = {.centre = first.centre + first.sum / count};
    if (first.infinite == 0 && !visit(series, add_moments, &second, error))
        return false;
    statistics->mean =
        first.infinite == 0 ? (double)(second.centre + second.sum / count) : first.infinite;
    if (first.infinite == 0 && first.present > 1)
        statistics->sd = (double)sqrtl(second.squares / (count - 1));
    return find_quantiles(series, first.present, statistics->quantiles, error);
}
