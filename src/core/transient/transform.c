// Over a long horizon s is tiny, and a pivot 1 - K*(i, i) would lose all its digits. But a row of
// K* sums to 1 - s H*, where H is the survival column. So a pivot is also the sum of the row's
// other entries and of s H*, as in the elimination of Grassmann, Taksar and Heyman. That sum in
// turn cancels if s is far below zero, so each row takes the better of the two.
#include "core/transient/transform.h"

#include "core/transient/probe.h"

#include <math.h>
#include <string.h>

bool transform_prepare(Transform *transform, const Kernel *kernel, Work *work) {
    *transform = (Transform){.kernel = kernel, .work = work};
    if (kernel->ticks)
        return excursions_prepare(&transform->excursions, kernel, work) &&
               excursions_adapt(&transform->excursions);
    size_t count = kernel->rows.count;
    transform->gain = WORK_NEW(work, double complex, count);
    transform->entry = WORK_NEW(work, double complex, kernel->pattern.column.count);
    transform->rest = WORK_NEW(work, double complex, count);
    transform->reward = WORK_NEW(work, double complex, count);
    transform->probed = WORK_NEW(work, double complex, count);
    transform->stay = WORK_NEW(work, double, count);
    transform->worth = WORK_NEW(work, double, count);
    transform->scattered = WORK_NEW(work, double complex, count);
    transform->by_sum = WORK_NEW(work, bool, count);
    return transform->gain && transform->entry && transform->rest && transform->reward &&
           transform->probed && transform->stay && transform->worth && transform->scattered &&
           transform->by_sum && columns_prepare(&transform->columns, kernel, work);
}

// Scatters row i, and replaces each step to an earlier row by where that row leads.
static void reduce_row(Transform *transform, size_t i, double complex s) {
    const Pattern *pattern = &transform->kernel->pattern;
    const Row *row = &transform->kernel->rows.items[i];
    const uint32_t *column = pattern->column.items;
    double complex *scattered = transform->scattered, *columns = transform->columns.values;
    for (size_t slot = pattern->first[i]; slot < pattern->first[i + 1]; slot++)
        scattered[column[slot]] = 0;
    for (size_t c = COLUMN_TARGETS; c < row->column_count; c++)
        if (row->target[c] != KERNEL_NOWHERE)
            scattered[row->target[c]] = columns[c];
    transform->rest[i] = columns[COLUMN_LOST] + times(s, columns[COLUMN_SURVIVAL]);
    transform->reward[i] = columns[COLUMN_REWARD];
    transform->probed[i] = transform->worth[i];
    for (size_t slot = pattern->first[i]; slot < pattern->diagonal[i]; slot++) {
        size_t k = column[slot];
        double complex step = transform->entry[slot] = scattered[k];
        for (size_t on = pattern->diagonal[k] + 1; on < pattern->first[k + 1]; on++)
            scattered[column[on]] += times(step, transform->entry[on]);
        transform->rest[i] += times(step, transform->rest[k]);
        transform->reward[i] += times(step, transform->reward[k]);
        transform->probed[i] += times(step, transform->probed[k]);
        transform->work->effort -= 2 * (double)(pattern->first[k + 1] - pattern->diagonal[k] + 2);
    }
}

static double complex find_pivot(Transform *transform, size_t i, TransformMode mode) {
    const Pattern *pattern = &transform->kernel->pattern;
    double complex gain = transform->gain[i] = transform->scattered[i], onward = 0;
    for (size_t slot = pattern->diagonal[i] + 1; slot < pattern->first[i + 1]; slot++)
        onward += transform->scattered[pattern->column.items[slot]];
    if (mode == TRANSFORM_REAL)
        transform->by_sum[i] = creal(gain) > 0.5 && creal(onward) + cabs(transform->rest[i]) < 2;
    bool by_sum = transform->by_sum[i] && mode != TRANSFORM_MAJORANT;
    return by_sum ? onward + transform->rest[i] : 1 - gain;
}

static double complex eliminate(Transform *transform, double complex s, TransformMode mode) {
    const Kernel *kernel = transform->kernel;
    const Pattern *pattern = &kernel->pattern;
    for (size_t i = 0; i < kernel->rows.count; i++) {
        const Row *row = &kernel->rows.items[i];
        if (mode == TRANSFORM_REAL && row->rate && creal(s) + row->rate[COLUMN_SURVIVAL] <= 0)
            return NAN;
        columns_transform(&transform->columns, i, s, mode);
        if (mode == TRANSFORM_REAL)
            transform->stay[i] = creal(transform->columns.values[COLUMN_SURVIVAL]);
        reduce_row(transform, i, s);
        double complex pivot = find_pivot(transform, i, mode), inverse = 1 / pivot;
        if ((mode == TRANSFORM_REAL || mode == TRANSFORM_MAJORANT) && !(creal(pivot) > 0))
            return NAN;
        for (size_t slot = pattern->diagonal[i] + 1; slot < pattern->first[i + 1]; slot++)
            transform->entry[slot] =
                times(transform->scattered[pattern->column.items[slot]], inverse);
        transform->entry[pattern->diagonal[i]] = inverse;
        transform->rest[i] = times(transform->rest[i], inverse);
        transform->reward[i] = times(transform->reward[i], inverse);
        transform->probed[i] = times(transform->probed[i], inverse);
    }
    return transform->reward[kernel->rows.count - 1];
}

// After an elimination at a real s. The steps and pivots give each row's starts, from the last
// back.
static void set_probe(Transform *transform, double reward) {
    const Pattern *pattern = &transform->kernel->pattern;
    size_t count = transform->kernel->rows.count;
    double complex *starts = memset(transform->scattered, 0, count * sizeof *starts);
    starts[count - 1] = 1;
    for (size_t i = count; i-- > 0;) {
        starts[i] *= creal(transform->entry[pattern->diagonal[i]]);
        for (size_t slot = pattern->first[i]; slot < pattern->diagonal[i]; slot++)
            starts[pattern->column.items[slot]] += creal(starts[i]) * creal(transform->entry[slot]);
        transform->worth[i] = creal(starts[i]) * transform->stay[i];
    }
    probe_weigh(count, transform->worth, reward);
    transform->real_probe = 0;
    for (size_t i = 0; i < count; i++)
        transform->real_probe += creal(starts[i]) * (transform->worth[i] *= transform->stay[i]);
}

double complex transform_at(Transform *transform, double complex s, TransformMode mode) {
    const Kernel *kernel = transform->kernel;
    double complex value = kernel->ticks ? excursions_transform(&transform->excursions, s, mode)
                                         : eliminate(transform, s, mode);
    double complex probe =
        kernel->ticks ? transform->excursions.probe : transform->probed[kernel->rows.count - 1];
    if (mode == TRANSFORM_REAL && kernel->ticks)
        transform->real_probe = creal(probe);
    else if (mode == TRANSFORM_REAL && creal(value) > 0)
        set_probe(transform, creal(value));
    transform->probe = probe / transform->real_probe;
    return value;
}
