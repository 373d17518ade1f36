// Over a long horizon s is tiny, and a pivot 1 - K*(i, i) would lose all its digits. But a row of
// K* sums to 1 - s H*, where H is the survival column. So a pivot is also the sum of the row's
// other entries and of s H*, as in the elimination of Grassmann, Taksar and Heyman. That sum in
// turn cancels if s is far below zero, so each row takes the better of the two.
#include "core/transient/transform.h"

#include <math.h>
#include <string.h>

// Across a head's window the phase of any delay in it turns by this many radians at most, which
// GAUSS terms follow to 1e-15.
static const double TURN = 3;

// The number of pieces that saves most. A longer head has a narrower window to pay for.
static size_t best_head(const Row *row, double time) {
    size_t best = 0;
    double most_saved = 1;
    for (size_t count = 1; count <= row->pieces.count; count++) {
        double terms = TURN * time / (M_PI * row->pieces.items[count - 1].end);
        double saved = (double)count * (1 - GAUSS / terms);
        if (saved > most_saved) {
            most_saved = saved;
            best = count;
        }
    }
    return best;
}

static bool prepare_heads(Transform *transform) {
    const Kernel *kernel = transform->kernel;
    for (size_t i = 0; i < kernel->rows.count; i++) {
        const Row *row = &kernel->rows.items[i];
        size_t count = best_head(row, kernel->process->time);
        if (!count)
            continue;
        Head *head = &transform->heads[i];
        head->count = count;
        head->window = TURN / row->pieces.items[count - 1].end;
        head->terms = work_allocate(transform->work, row->column_count, sizeof *head->terms);
        if (!head->terms)
            return false;
    }
    return true;
}

bool transform_prepare(Transform *transform, const Kernel *kernel, Work *work) {
    size_t count = kernel->rows.count;
    *transform = (Transform){.kernel = kernel,
                             .work = work,
                             .gain = WORK_NEW(work, double complex, count),
                             .entry = WORK_NEW(work, double complex, kernel->pattern.column.count),
                             .rest = WORK_NEW(work, double complex, count),
                             .reward = WORK_NEW(work, double complex, count),
                             .columns = WORK_NEW(work, double complex, kernel->widest),
                             .scattered = WORK_NEW(work, double complex, count),
                             .heads = WORK_NEW(work, Head, count),
                             .by_sum = WORK_NEW(work, bool, count)};
    return transform->gain && transform->entry && transform->rest && transform->reward &&
           transform->columns && transform->scattered && transform->by_sum && transform->heads &&
           prepare_heads(transform);
}

static void add_pieces(Transform *transform, const Row *row, double complex s, size_t first,
                       double until) {
    for (size_t p = first; p < row->pieces.count && row->pieces.items[p].start < until; p++) {
        const Piece *piece = &row->pieces.items[p];
        double width = piece->end - piece->start;
        double complex moments[GAUSS];
        legendre_transform(s * (width / 2), s * piece->start, piece->term_count, moments);
        for (size_t k = 0; k < piece->count; k++) {
            double complex sum = 0;
            for (size_t n = 0; n < piece->term_count; n++)
                sum += piece->terms[k][n] * moments[n];
            transform->columns[piece->column[k]] += width * sum;
        }
        transform->work->effort -= 150 + (double)(piece->count * (piece->term_count + 2));
    }
}

static void open_window(Transform *transform, const Row *row, Head *head, double complex s) {
    const Basis *basis = transform->kernel->basis;
    double half = head->window / 2;
    head->from = head->window * floor(cimag(s) / head->window);
    for (size_t q = 0; q < GAUSS; q++) {
        memset(transform->columns, 0, row->column_count * sizeof *transform->columns);
        add_pieces(transform, row, CMPLX(creal(s), head->from + half * (1 + basis->gauss[q])), 0,
                   row->pieces.items[head->count - 1].end);
        for (size_t c = 0; c < row->column_count; c++) {
            head->terms[c][0][q] = creal(transform->columns[c]);
            head->terms[c][1][q] = cimag(transform->columns[c]);
        }
    }
    for (size_t c = 0; c < row->column_count; c++)
        for (size_t part = 0; part < 2; part++) {
            double values[GAUSS];
            memcpy(values, head->terms[c][part], sizeof values);
            basis_fit(basis, values, head->terms[c][part]);
        }
}

static void start_from_head(Transform *transform, const Row *row, Head *head, double complex s) {
    double per_window = 1 / head->window, values[GAUSS];
    if (!(cimag(s) >= head->from && cimag(s) <= head->from + head->window))
        open_window(transform, row, head, s);
    legendre_values(2 * (cimag(s) - head->from) * per_window - 1, GAUSS, values);
    for (size_t c = 0; c < row->column_count; c++)
        transform->columns[c] =
            CMPLX(dot(head->terms[c][0], values, GAUSS), dot(head->terms[c][1], values, GAUSS));
    transform->work->effort -= 40 + 12 * (double)row->column_count;
}

// In a majorant the atoms lose their phases, and so do the drops that they make in the reward.
static void add_atoms(Transform *transform, const Row *row, double complex s, bool majorant) {
    for (size_t a = 0; a < row->atoms.count; a++) {
        const Atom *atom = &row->atoms.items[a];
        double complex delay = cexp(-(majorant ? creal(s) : s) * atom->time);
        for (size_t k = 0; k < atom->count; k++)
            if (atom->column[k] >= COLUMN_LOST)
                transform->columns[atom->column[k]] += atom->mass[k] * delay;
            else if (majorant)
                transform->columns[atom->column[k]] += atom->mass[k] * delay / cabs(s);
        transform->work->effort -= 40 + 2 * (double)atom->count;
    }
}

static void transform_row(Transform *transform, size_t i, double complex s, TransformMode mode) {
    const Row *row = &transform->kernel->rows.items[i];
    Head *head = &transform->heads[i];
    bool majorant = mode == TRANSFORM_MAJORANT;
    double complex *columns = transform->columns;
    double complex stay = row->rate ? 1 / (s + row->rate[COLUMN_SURVIVAL]) : 0;
    for (size_t c = 0; c < row->column_count; c++)
        columns[c] = row->rate ? row->rate[c] * stay : 0;
    columns[COLUMN_SURVIVAL] = stay;
    size_t skipped = mode == TRANSFORM_SERIES ? head->count : 0;
    if (skipped)
        start_from_head(transform, row, head, s);
    else
        head->from = NAN;
    // A density's later part cannot come round often enough to build up a rhythm.
    add_pieces(transform, row, s, skipped,
               majorant ? transform->kernel->process->time / 8 : INFINITY);
    for (size_t c = 0; c < row->column_count && majorant; c++)
        columns[c] = cabs(columns[c]);
    add_atoms(transform, row, s, majorant);
    transform->work->effort -= 40 + 4 * (double)row->column_count;
}

// Scatters row i, and replaces each step to an earlier row by where that row leads.
static void reduce_row(Transform *transform, size_t i, double complex s) {
    const Pattern *pattern = &transform->kernel->pattern;
    const Row *row = &transform->kernel->rows.items[i];
    const uint32_t *column = pattern->column.items;
    double complex *scattered = transform->scattered, *columns = transform->columns;
    for (size_t slot = pattern->first[i]; slot < pattern->first[i + 1]; slot++)
        scattered[column[slot]] = 0;
    for (size_t c = COLUMN_TARGETS; c < row->column_count; c++)
        if (row->target[c] != KERNEL_NOWHERE)
            scattered[row->target[c]] = columns[c];
    transform->rest[i] = columns[COLUMN_LOST] + times(s, columns[COLUMN_SURVIVAL]);
    transform->reward[i] = columns[COLUMN_REWARD];
    for (size_t slot = pattern->first[i]; slot < pattern->diagonal[i]; slot++) {
        size_t k = column[slot];
        double complex step = scattered[k];
        for (size_t on = pattern->diagonal[k] + 1; on < pattern->first[k + 1]; on++)
            scattered[column[on]] += times(step, transform->entry[on]);
        transform->rest[i] += times(step, transform->rest[k]);
        transform->reward[i] += times(step, transform->reward[k]);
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

double complex transform_at(Transform *transform, double complex s, TransformMode mode) {
    const Kernel *kernel = transform->kernel;
    const Pattern *pattern = &kernel->pattern;
    for (size_t i = 0; i < kernel->rows.count; i++) {
        const Row *row = &kernel->rows.items[i];
        if (mode == TRANSFORM_REAL && row->rate && creal(s) + row->rate[COLUMN_SURVIVAL] <= 0)
            return NAN;
        transform_row(transform, i, s, mode);
        reduce_row(transform, i, s);
        double complex pivot = find_pivot(transform, i, mode), inverse = 1 / pivot;
        if ((mode == TRANSFORM_REAL || mode == TRANSFORM_MAJORANT) && !(creal(pivot) > 0))
            return NAN;
        for (size_t slot = pattern->diagonal[i] + 1; slot < pattern->first[i + 1]; slot++)
            transform->entry[slot] =
                times(transform->scattered[pattern->column.items[slot]], inverse);
        transform->rest[i] = times(transform->rest[i], inverse);
        transform->reward[i] = times(transform->reward[i], inverse);
    }
    return transform->reward[kernel->rows.count - 1];
}
