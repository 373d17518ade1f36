#include "study/optimum/search.h"

#include "base/least.h"

#include <float.h>

static const double SNAP = 1e-12; // a z so near to a bound is on it

double *search_numbers(Search *search, size_t count) {
    double *numbers = ARENA_NEW(&search->arena, double, count);
    if (!numbers)
        search->broken = !error_memory(search->error);
    return numbers;
}

bool search_begin(Search *search, const Space *space, Gauge *gauge, Design *best, Error *error) {
    Spans spans = space->spans[best->model];
    *search = (Search){.space = space,
                       .gauge = gauge,
                       .best = best,
                       .spans = spans,
                       .width = 1 + space->requirement_count,
                       .error = error};
    search->origin = search_numbers(search, spans.count);
    search->figures = search_numbers(search, (1 + (spans.count + 1) * STAR_LIMIT) * search->width);
    if (!(search->frame = ARENA_NEW(&search->arena, Coordinate, spans.count)))
        search->broken = !error_memory(error);
    return !search->broken;
}

bool search_end(Search *search) {
    arena_free(&search->arena);
    return !search->broken;
}

static double offset_of(const Span *span, double origin, double x) {
    return span->logarithmic ? log(x) - log(origin) : x - origin;
}

static double unit_at(const Span *span, double x) {
    double width = offset_of(span, span->low, span->high);
    if (span->logarithmic)
        return fmin(width, 1);
    // Where a span reaches across zero, a small value does not mean a small scale.
    double smallest = span->low < 0 && span->high > 0 ? 0.1 * span->spacing : 1e-12 * width;
    return fmin(width, x == 0 ? span->spacing : fmax(fabs(x), smallest));
}

void search_centre(Search *search) {
    for (size_t i = 0; i < search->spans.count; i++) {
        const Span *span = &search->spans.items[i];
        double x = search->best->inputs[span->input];
        double unit = unit_at(span, x);
        search->frame[i] =
            (Coordinate){x, unit, fmin(offset_of(span, x, span->low) / unit, 0),
                         fmax(offset_of(span, x, span->high) / unit, 0), span->spacing / unit};
    }
}

double search_input(const Search *search, size_t number, double z) {
    const Span *span = &search->spans.items[number];
    const Coordinate *frame = &search->frame[number];
    if (z < 0 && z <= frame->low + SNAP)
        return span->low;
    if (z > 0 && z >= frame->high - SNAP)
        return span->high;
    double x =
        span->logarithmic ? frame->origin * exp(frame->unit * z) : frame->origin + frame->unit * z;
    return fmin(fmax(x, span->low), span->high);
}

double search_distance(const Search *search, const Design *design) {
    const Study *study = search->space->study;
    const Design *best = search->best;
    if (design->model != best->model ||
        study_variant(study, design->point) != study_variant(study, best->point))
        return INFINITY;
    double distance = 0;
    for (size_t input = 0, i = 0; input < study->inputs.count; input++) {
        double x = design->inputs[input];
        if (i < search->spans.count && search->spans.items[i].input == input) {
            double offset = offset_of(&search->spans.items[i], search->frame[i].origin, x);
            distance = fmax(distance, fabs(offset) / search->frame[i].unit);
            i++;
        } else if (x != best->inputs[input] && !isnan(x)) {
            return INFINITY;
        }
    }
    return distance;
}

static void sign_equalities(Search *search, double *figures) {
    const Study *study = search->space->study;
    const Design *best = search->best;
    size_t system = best->model * study->variant_count + study_variant(study, best->point);
    const double *gaps =
        gauge_rejudge(search->gauge, search->space->signed_systems[system], search->error);
    search->broken = !gaps;
    for (size_t k = 1; gaps && k < search->width; k++)
        if (search_is_equality(search, k))
            figures[k] = gaps[k - 1];
}

static void judge(Search *search, const Reading *reading, size_t trial, double *figures) {
    const Space *space = search->space;
    search->standing = (Standing){GRADE_FAILED, INFINITY};
    for (size_t k = 0; k < search->width; k++)
        figures[k] = NAN;
    if (search->broken || reading_failed(reading, trial))
        return;
    const double *margins = gauge_margins(search->gauge, trial, search->error);
    if ((search->broken = !margins))
        return;
    figures[0] = space_score(space, reading, trial);
    memcpy(figures + 1, margins, space->requirement_count * sizeof *figures);
    search->standing = reading->feasible[trial] != 0 ? (Standing){GRADE_FEASIBLE, figures[0]}
                                                     : space_infeasible(space, margins);
    if (space->signed_systems)
        sign_equalities(search, figures);
    if (!standing_beats(search->standing, search->best->standing))
        return;
    search->best->standing = search->standing;
    for (size_t i = 0; i < search->spans.count; i++) {
        size_t input = search->spans.items[i].input;
        search->best->inputs[input] = gauge_inputs(search->gauge)[input][trial];
    }
}

static void evaluate(Search *search, size_t count, double *figures) {
    Reading reading = {0};
    size_t variant = study_variant(search->space->study, search->best->point);
    search->broken = search->broken || !gauge_read(search->gauge, search->best->model, variant,
                                                   count, &reading, search->error);
    for (size_t trial = 0; trial < count; trial++)
        judge(search, &reading, trial, figures + trial * search->width);
}

static double *trials_of(const Search *search, size_t span) {
    return gauge_inputs(search->gauge)[search->spans.items[span].input];
}

const double *search_try(Search *search, const double *z, size_t count) {
    gauge_repeat(search->gauge, search->best->inputs, count);
    for (size_t trial = 0; trial < count; trial++)
        for (size_t i = 0; i < search->spans.count; i++)
            trials_of(search, i)[trial] = search_input(search, i, *z++);
    evaluate(search, count, search->figures);
    return search->figures;
}

const double *search_star(Search *search, const double *z, const double *offsets, size_t count,
                          const double *sizes) {
    size_t total = 1 + search->spans.count * count;
    for (size_t first = 0; first < total; first += SOLVER_BLOCK) {
        size_t size = least(total - first, SOLVER_BLOCK);
        gauge_repeat(search->gauge, search->best->inputs, size);
        for (size_t i = 0; i < search->spans.count; i++) {
            double centre = search_input(search, i, z[i]);
            double *trials = trials_of(search, i);
            for (size_t trial = 0; trial < size; trial++) {
                size_t offset = first + trial - (1 + i * count); // wraps if it is before the arm
                trials[trial] =
                    offset < count
                        ? search_input(search, i, z[i] + offsets[offset] * (sizes ? sizes[i] : 1))
                        : centre;
            }
        }
        evaluate(search, size, search->figures + first * search->width);
    }
    return search->figures;
}

double search_quantum(const Search *search, size_t count, size_t figure) {
    double quantum = INFINITY;
    for (size_t trial = 0; trial <= search->spans.count * count; trial++) {
        double value = search->figures[trial * search->width + figure];
        int exponent;
        if (!isnormal(value) || fabs(value) == DBL_MIN)
            continue;
        uint64_t digits = (uint64_t)ldexp(frexp(fabs(value), &exponent), DBL_MANT_DIG);
        quantum = fmin(quantum, ldexp(1, exponent - DBL_MANT_DIG + __builtin_ctzll(digits)));
    }
    return quantum;
}
