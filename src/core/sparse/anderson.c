#include "core/sparse/anderson.h"

#include <math.h>
#include <string.h>

#define LARGEST_CORRECTION 1.0

bool anderson_start(Arena *arena, size_t count, bool is_scale_free, Anderson *anderson,
                    Error *error) {
    double *vectors = ARENA_NEW(arena, double, (3 + 2 * ANDERSON_MEMORY) * count);
    if (!vectors)
        return error_memory(error);
    *anderson = (Anderson){count,           is_scale_free,       0,   vectors,
                           vectors + count, vectors + 2 * count, {0}, {0}};
    for (size_t k = 0; k < ANDERSON_MEMORY; k++) {
        anderson->of_changes[k] = vectors + (3 + 2 * k) * count;
        anderson->of_results[k] = vectors + (4 + 2 * k) * count;
    }
    return true;
}

// 2 (b - a) / (b + a) stands in for log(b / a), whose last bit differs between processors.
double anderson_observe(Anderson *anderson, const long double *before, const long double *after) {
    double *change = anderson->last_change;
    anderson->last_change = anderson->change;
    anderson->change = change;
    double total = 0;
    for (size_t i = 0; i < anderson->count; i++) {
        change[i] = (double)(2 * (after[i] - before[i]) / (after[i] + before[i]));
        total += change[i];
    }
    double mean = anderson->is_scale_free ? total / (double)anderson->count : 0;
    double largest = 0;
    for (size_t i = 0; i < anderson->count; i++) {
        change[i] -= mean;
        largest = fabs(change[i]) > largest ? fabs(change[i]) : largest;
    }
    return isnan(total) ? NAN : fmax(largest, fabs(mean));
}

static double dot(const double *a, const double *b, size_t count) {
    double sums[2] = {count % 2 ? a[count - 1] * b[count - 1] : 0, 0};
    for (size_t i = 0; i + 1 < count; i += 2) {
        sums[0] += a[i] * b[i];
        sums[1] += a[i + 1] * b[i + 1];
    }
    return sums[0] + sums[1];
}

static void subtract(double *from, double factor, const double *vector, size_t count) {
    for (size_t i = 0; i < count; i++)
        from[i] -= factor * vector[i];
}

// Puts the newest differences in place of the oldest.
static void remember(Anderson *anderson, size_t known) {
    size_t count = anderson->count;
    size_t slot = (anderson->steps - 1) % ANDERSON_MEMORY;
    double *changes = anderson->of_changes[slot];
    double *results = anderson->of_results[slot];
    for (size_t i = 0; i < count; i++) {
        changes[i] = anderson->change[i] - anderson->last_change[i];
        results[i] = anderson->change[i] + anderson->correction[i];
    }
    for (size_t k = 0; k < known; k++)
        if (k != slot) {
            double overlap = dot(changes, anderson->of_changes[k], count);
            subtract(changes, overlap, anderson->of_changes[k], count);
            subtract(results, overlap, anderson->of_results[k], count);
        }
    double length = sqrt(dot(changes, changes, count));
    double scale = length > 0 ? 1 / length : 0;
    for (size_t i = 0; i < count; i++) {
        changes[i] *= scale;
        results[i] *= scale;
    }
}

void anderson_correct(Anderson *anderson, long double *x) {
    size_t count = anderson->count;
    size_t known = anderson->steps < ANDERSON_MEMORY ? anderson->steps : ANDERSON_MEMORY;
    double *correction = anderson->correction;
    if (known)
        remember(anderson, known);
    anderson->steps++;
    memset(correction, 0, count * sizeof *correction);
    for (size_t k = 0; k < known; k++)
        subtract(correction, dot(anderson->change, anderson->of_changes[k], count),
                 anderson->of_results[k], count);
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(correction[i]) <= LARGEST_CORRECTION))
            correction[i] = copysign(LARGEST_CORRECTION, correction[i]);
        x[i] += x[i] * (2 * correction[i] / (2 - correction[i]));
    }
}
