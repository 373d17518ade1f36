#include "core/transient/large/surrogate.h"

#include "core/numeric/pair.h"
#include "core/transient/large/factors.h"

#include <math.h>
#include <string.h>

static const double MOST_FACTORING = 0.7 * WORK_SECOND;
static const double FEW_SWEEPS = 30;
// Factors serve for an s this far from their own, relatively; or that far, while they are new.
static const double STALE = 0.6, VERY_STALE = 3;
static const double LEAST_TIME = 1e-290;
enum { MANY_PASSES = 10 };

// `slot_of` has, for each place, the slot of the last rate from it.
static uint32_t slot_from(Surrogate *surrogate, uint32_t to, uint32_t from, int *slot_of) {
    int *end = &surrogate->first[to + 1];
    if (slot_of[from] < surrogate->first[to]) {
        surrogate->from[*end] = (int)from;
        slot_of[from] = (*end)++;
    }
    return (uint32_t)slot_of[from];
}

static void find_slots(Surrogate *surrogate, int *slot_of) {
    const Ticks *ticks = surrogate->sweep->ticks;
    memset(slot_of, -1, ticks->count * sizeof *slot_of);
    for (uint32_t to = 0; to < ticks->count; to++) {
        surrogate->first[to + 1] = surrogate->first[to];
        slot_from(surrogate, to, to, slot_of);
        for (uint32_t e = ticks->kept.first[to]; e < ticks->kept.first[to + 1]; e++)
            surrogate->kept_slot[e] = slot_from(surrogate, to, ticks->kept.from[e], slot_of);
        for (uint32_t e = ticks->fresh.first[to]; e < ticks->fresh.first[to + 1]; e++)
            surrogate->fresh_slot[e] =
                slot_from(surrogate, to, surrogate->place[ticks->fresh.from[e]], slot_of);
    }
}

static void number_outputs(Surrogate *surrogate) {
    const Ticks *ticks = surrogate->sweep->ticks;
    for (uint32_t place = 0; place < ticks->count; place++) {
        surrogate->place[place] = place;
        surrogate->hazard[place] = 1;
    }
    for (size_t g = 0; g < ticks->groups.count; g++) {
        const Group *group = &ticks->groups.items[g];
        for (uint32_t i = 0; i < (group->outputs - 1) * group->count; i++)
            surrogate->place[group->firings + i] = group->first + i % group->count;
    }
}

bool surrogate_prepare(Surrogate *surrogate, const Sweep *sweep) {
    const Ticks *ticks = sweep->ticks;
    Work *work = sweep->work;
    size_t count = ticks->count, kept = ticks->kept.first[count], fresh = ticks->fresh.first[count];
    *surrogate = (Surrogate){.sweep = sweep,
                             .first = WORK_NEW(work, int, count + 1),
                             .from = WORK_NEW(work, int, count + kept + fresh),
                             .rate = WORK_NEW(work, double, count + kept + fresh),
                             .kept_slot = WORK_NEW(work, uint32_t, kept),
                             .fresh_slot = WORK_NEW(work, uint32_t, fresh),
                             .place = WORK_NEW(work, uint32_t, ticks->output_count),
                             .hazard = WORK_NEW(work, double, ticks->output_count),
                             .out = WORK_NEW(work, double, count),
                             .inverse = WORK_NEW(work, double complex, count),
                             .x = WORK_NEW(work, double complex, count),
                             .flows = WORK_NEW(work, double complex, ticks->output_count),
                             .learnt_shifts = WORK_NEW(work, double, ticks->groups.count)};
    int *slot_of = WORK_NEW(work, int, count);
    if (!surrogate->first || !surrogate->from || !surrogate->rate || !surrogate->kept_slot ||
        !surrogate->fresh_slot || !surrogate->place || !surrogate->hazard || !surrogate->out ||
        !surrogate->inverse || !surrogate->x || !surrogate->flows || !surrogate->learnt_shifts ||
        !slot_of)
        return false;
    number_outputs(surrogate);
    find_slots(surrogate, slot_of);
    double pass = 2.0 * surrogate->first[count] + 8.0 * (double)count;
    surrogate->passes = (size_t)fmax(2, (sweep_effort(sweep) + 60.0 * (double)count) / 3 / pass);
    return true;
}

void surrogate_free(Surrogate *surrogate) {
    factors_free(surrogate->factors);
}

// The s at which an exponential clock of that mean has the transform that the group's clocks
// have. It is near s itself unless their time is long beside 1 / s. Far out of phase, such an s
// could be on the surrogate's own poles, and a real one is safer.
static double complex shift_of(const Sweep *sweep, size_t g, double complex s) {
    const Group *group = &sweep->ticks->groups.items[g];
    if (cabs(s) * group->mean < 1e-4)
        return s;
    double complex fired = 0;
    for (size_t output = 1; output < group->outputs; output++)
        fired += sweep->totals[g][output];
    double size = fmax(cabs(fired), 1e-6);
    return (creal(fired) > size / 4 ? 1 / fired - 1 : 1 / size) / group->mean;
}

static void learn_group(Surrogate *surrogate, size_t g) {
    const Sweep *sweep = surrogate->sweep;
    const Group *group = &sweep->ticks->groups.items[g];
    const Inflows *kept = &sweep->ticks->kept;
    for (uint32_t e = kept->first[group->first]; e < kept->first[group->first + group->count]; e++)
        surrogate->rate[surrogate->kept_slot[e]] += kept->weight[e] * group->pace;
    for (size_t j = 1, output = group->firings; j < group->outputs; j++) {
        double usual = creal(sweep->totals[g][j]) / fmax(creal(sweep->totals[g][0]), LEAST_TIME);
        for (uint32_t place = group->first; place < group->first + group->count; place++) {
            double time = creal(sweep->outputs[place]), fired = creal(sweep->outputs[output]);
            surrogate->hazard[output] = time > LEAST_TIME ? fabs(fired) / time : usual;
            surrogate->out[place] += surrogate->hazard[output++];
        }
    }
}

void surrogate_learn(Surrogate *surrogate, double s) {
    const Sweep *sweep = surrogate->sweep;
    const Ticks *ticks = sweep->ticks;
    memset(surrogate->rate, 0, (size_t)surrogate->first[ticks->count] * sizeof *surrogate->rate);
    for (size_t place = 0; place < ticks->count; place++)
        surrogate->out[place] = (double)ticks->out[place];
    for (size_t g = 0; g < ticks->groups.count; g++) {
        learn_group(surrogate, g);
        surrogate->learnt_shifts[g] = creal(shift_of(sweep, g, s));
    }
    const Inflows *fresh = &ticks->fresh;
    for (uint32_t to = 0; to < ticks->count; to++)
        for (uint32_t e = fresh->first[to]; e < fresh->first[to + 1] && to != sweep->anchor; e++)
            surrogate->rate[surrogate->fresh_slot[e]] +=
                fresh->weight[e] * surrogate->hazard[fresh->from[e]];
    surrogate->has_learnt = true;
    surrogate->learnt_at = s;
    surrogate->s = NAN;
    sweep->work->effort -= 4.0 * surrogate->first[ticks->count] + 10.0 * ticks->count;
}

// A rate from a place to itself is taken from its diagonal, which is kept clear of zero.
static void set_diagonal(Surrogate *surrogate, uint32_t place, double complex diagonal) {
    diagonal -= surrogate->rate[surrogate->first[place]];
    double least = 1e-14 * surrogate->out[place] + 1e-150;
    if (cimag(diagonal) == 0)
        diagonal = fmax(fabs(creal(diagonal)), least);
    surrogate->inverse[place] = 1 / diagonal;
}

// If that fails, it goes on by passes.
static void factorize(Surrogate *surrogate) {
    double complex *entries = factors_entries(surrogate->factors);
    for (uint32_t to = 0; to < surrogate->sweep->ticks->count; to++) {
        entries[surrogate->first[to]] = 1 / surrogate->inverse[to];
        for (int slot = surrogate->first[to] + 1; slot < surrogate->first[to + 1]; slot++)
            entries[slot] = -surrogate->rate[slot];
    }
    if (factors_update(surrogate->factors))
        return;
    factors_free(surrogate->factors);
    surrogate->factors = NULL;
}

static bool still_serves(const Surrogate *surrogate, double complex s, TransformMode mode) {
    double distance = cabs(s - surrogate->s), size = cabs(surrogate->s);
    if ((mode == TRANSFORM_MAJORANT) != (surrogate->mode == TRANSFORM_MAJORANT))
        return false;
    if (!surrogate->factors || mode == TRANSFORM_MAJORANT)
        return distance == 0;
    return distance <= STALE * size || (!factors_are_paid_off(surrogate->factors) && creal(s) > 0 &&
                                        distance <= VERY_STALE * fmin(size, cabs(s)));
}

void surrogate_tune(Surrogate *surrogate, double complex s, TransformMode mode) {
    const Sweep *sweep = surrogate->sweep;
    const Ticks *ticks = sweep->ticks;
    if (still_serves(surrogate, s, mode))
        return;
    surrogate->s = s;
    surrogate->mode = mode;
    for (uint32_t place = 0; place < ticks->plain_count; place++) {
        double complex diagonal = s + surrogate->out[place];
        set_diagonal(surrogate, place, mode == TRANSFORM_MAJORANT ? cabs(diagonal) : diagonal);
    }
    for (size_t g = 0; g < ticks->groups.count; g++) {
        const Group *group = &ticks->groups.items[g];
        double complex shift =
            shift_of(sweep, g, s) - surrogate->learnt_shifts[g] + surrogate->learnt_at;
        for (uint32_t place = group->first; place < group->first + group->count; place++)
            set_diagonal(surrogate, place,
                         surrogate->out[place] +
                             (mode == TRANSFORM_MAJORANT ? creal(shift) : shift));
    }
    if (surrogate->factors)
        factorize(surrogate);
    sweep->work->effort -= 15.0 * ticks->count;
}

void surrogate_strengthen(Surrogate *surrogate) {
    if (surrogate->has_weighed_factors)
        return;
    surrogate->has_weighed_factors = true;
    // Up the line, slowness may come from the clocks' phases, and then factors do not help.
    double effort = MOST_FACTORING;
    if (cimag(surrogate->sweep->s) != 0 && surrogate->sweep->ticks->groups.count)
        effort = fmin(effort, FEW_SWEEPS * sweep_effort(surrogate->sweep));
    surrogate->factors = factors_new((int)surrogate->sweep->ticks->count, surrogate->first,
                                     surrogate->from, effort, surrogate->sweep->work);
    if (surrogate->factors && !isnan(creal(surrogate->s)))
        factorize(surrogate);
    // Long runs of GMRES cost more in their own arithmetic than further passes would.
    surrogate->passes = surrogate->passes < MANY_PASSES ? MANY_PASSES : surrogate->passes;
}

// In the order in which the states were found, and back.
static void relax(Surrogate *surrogate, const double complex *source) {
    const Ticks *ticks = surrogate->sweep->ticks;
    const int *first = surrogate->first, *from = surrogate->from;
    const double *rate = surrogate->rate;
    Pair *x = (Pair *)surrogate->x;
    for (uint32_t step = 0; step < 2 * ticks->count; step++) {
        uint32_t to = ticks->place_of[step < ticks->count ? step : 2 * ticks->count - 1 - step];
        Pair sum = ((const Pair *)source)[to];
        for (int slot = first[to] + 1; slot < first[to + 1]; slot++)
            sum += rate[slot] * x[from[slot]];
        x[to] = pair_times(surrogate->inverse[to], sum);
    }
    surrogate->sweep->work->effort -= 2.0 * first[ticks->count] + 8.0 * ticks->count;
}

void surrogate_follow(Surrogate *surrogate, const double complex *source,
                      const double complex *guess, double complex *starts) {
    const Ticks *ticks = surrogate->sweep->ticks;
    size_t size = ticks->count * sizeof *surrogate->x;
    if (surrogate->factors) {
        factors_solve(surrogate->factors, memcpy(surrogate->x, source, size));
    } else {
        if (guess)
            memcpy(surrogate->x, guess, size);
        else
            memset(surrogate->x, 0, size);
        for (size_t pass = 0; pass < surrogate->passes; pass++)
            relax(surrogate, source);
    }
    for (size_t output = 0; output < ticks->output_count; output++)
        surrogate->flows[output] =
            surrogate->hazard[output] * surrogate->x[surrogate->place[output]];
    sweep_arrive(surrogate->sweep, surrogate->flows, source, starts);
}
