#include "core/transient/large/leg.h"

#include "core/numeric/pair.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double ROUNDING = 2e-16; // no residual is smaller, beside the solution
static const double STRIDES_ROUNDING = 5e-15;
static const double OUTGROWN = 1e4; // a rough solution this long needs new units
static const double POLISHED_FROM = 1e-9;
static const double DEAR_SWEEP = 2e6; // then the surrogate is solved outright from the first
static const double UNSEEN = 1e-12;
static const double LEAST_UNIT = 1e-300;
enum {
    MOST_RESCALINGS = 30,
    MOST_RESTARTS = 30,
    MOST_POLISHINGS = 6,
    MOST_GUIDED_ROUNDS = 30,
    FEW_GUIDED_ROUNDS = 8, // with strides, whose errors can keep the hazards from settling
    PATIENT_ROUNDS = 5,    // of spreading, and then
    PATIENT_STEPS = 20,    // of GMRES, before the surrogate is worth solving outright
};

// What one solution is after.
typedef struct {
    const double complex *source;
    const double *unit;
    double enough;  // the length of the residual
    double longest; // of the solution; it stops there too
    int restarts;
    size_t depth;
} Goal;

// The unknown is a source, which the surrogate turns into starts.
static void multiply(void *context, const double complex *x, double complex *product) {
    Walker *walker = context;
    surrogate_follow(&walker->surrogate, x, NULL, walker->followed);
    sweep_run(&walker->sweep, walker->followed, NULL, product);
    for (size_t i = 0; i < walker->gmres.count; i++)
        product[i] = walker->followed[i] - product[i];
}

bool walker_prepare(Walker *walker, const Kernel *kernel, Work *work) {
    size_t count = kernel->ticks->count;
    *walker = (Walker){.kernel = kernel,
                       .ease = 1,
                       .rounding = kernel->ticks->has_strides ? STRIDES_ROUNDING : ROUNDING,
                       .gmres = {.count = count, work, multiply, walker},
                       .later = WORK_NEW(work, double complex, count),
                       .spare = WORK_NEW(work, double complex, count),
                       .followed = WORK_NEW(work, double complex, count)};
    return walker->later && walker->spare && walker->followed &&
           sweep_prepare(&walker->sweep, kernel, work) &&
           surrogate_prepare(&walker->surrogate, &walker->sweep);
}

void walker_free(Walker *walker) {
    surrogate_free(&walker->surrogate);
}

bool leg_prepare(Leg *leg, const Walker *walker, uint32_t from) {
    size_t count = walker->gmres.count;
    Work *work = walker->sweep.work;
    *leg = (Leg){.source = WORK_NEW(work, double complex, count),
                 .starts = WORK_NEW(work, double complex, count),
                 .unit = WORK_NEW(work, double, count),
                 .solved_at = NAN,
                 .forecast = {.size = count}};
    if (!leg->source || !leg->starts || !leg->unit)
        return false;
    leg->source[from] = 1;
    return true;
}

// Improves `starts`, and gives up if a restart gains little.
static bool improve(Walker *walker, Goal goal, double complex *starts) {
    Surrogate *surrogate = &walker->surrogate;
    size_t count = walker->gmres.count;
    double complex *residual = walker->later;
    double before = INFINITY, left = INFINITY;
    for (int restart = 0;; restart++) {
        sweep_run(&walker->sweep, starts, goal.source, residual);
        add_multiple(count, residual, -1, starts);
        double length = gmres_length(count, residual, goal.unit);
        double size = gmres_length(count, starts, goal.unit);
        double noise = left <= goal.enough ? fmax(goal.enough, 20 * walker->rounding * size) : 0;
        if (length <= goal.enough + noise || size > goal.longest)
            return true;
        bool strengthens = restart && left > goal.enough && !surrogate->has_weighed_factors;
        if (restart == goal.restarts || !(strengthens || length < 0.7 * before))
            return false;
        if (strengthens)
            surrogate_strengthen(surrogate);
        before = length;
        left = gmres_solve(&walker->gmres, goal.unit,
                           surrogate->has_weighed_factors ? goal.depth : PATIENT_STEPS,
                           fmax(goal.enough, 1e-14 * length), residual);
        if (isnan(left))
            return false;
        surrogate_follow(surrogate, residual, NULL, walker->followed);
        add_multiple(count, starts, 1, walker->followed);
    }
}

// Starts this few, in any place, could change neither the reward nor the chance of ending by more
// than its own size. Nor could they raise an answer to the kernel's level.
static double too_few(const Walker *walker, double complex s) {
    const Kernel *kernel = walker->kernel;
    SweepTotals totals = sweep_totals(&walker->sweep);
    double time = kernel->process->time, x = creal(s) * time, pace = fmax(fabs(x), 1) / time;
    double ending = fmin(pace * cabs(totals.time) + cabs(totals.lost), 1);
    if (walker->resolution > 0)
        return fmax(walker->resolution * ending, LEAST_UNIT);
    double reward = fmax(pace * cabs(totals.reward), kernel->level * exp(-fmax(x, 0)) * ending);
    // Left of 0 a part may diverge, which must be seen unless it is too small to show in an answer.
    double care = x <= 0 && cimag(s) == 0 ? UNSEEN : 1;
    return fmax(care * fmin(reward, ending) * exp(fmin(x, 0)), LEAST_UNIT);
}

// Takes new units from the starts. Returns the greatest factor by which one has changed.
static double rescale(Leg *leg, const Walker *walker, double complex s) {
    double least = too_few(walker, s), most = 1;
    for (size_t i = 0; i < walker->gmres.count; i++) {
        double size = fabs(creal(leg->starts[i])), before = fmax(leg->unit[i], least);
        leg->unit[i] = size < least ? least : size;
        double change = leg->unit[i] > before ? leg->unit[i] / before : before / leg->unit[i];
        most = change <= most ? most : change;
    }
    walker->sweep.work->effort -= 8 * (double)walker->gmres.count;
    return most;
}

// Replaces the starts by the surrogate's, and returns the change in the units.
static double guide(Leg *leg, Walker *walker, double complex s, TransformMode mode) {
    surrogate_tune(&walker->surrogate, s, mode);
    surrogate_follow(&walker->surrogate, leg->source, walker->sweep.outputs, leg->starts);
    for (size_t i = 0; i < walker->gmres.count; i++)
        leg->starts[i] = fabs(creal(leg->starts[i]));
    return rescale(leg, walker, s);
}

// Finds units that a sweep changes little, by steps that keep every start positive. At a real s
// the surrogate learns its hazards on the way, unless those that it has still serve.
static bool spread(Leg *leg, Walker *walker, double complex s, TransformMode mode) {
    Sweep *sweep = &walker->sweep;
    size_t size = walker->gmres.count * sizeof *leg->starts;
    bool real = mode == TRANSFORM_REAL, taught = walker->surrogate.has_learnt;
    memcpy(leg->starts, leg->source, size);
    memset(leg->unit, 0, walker->gmres.count * sizeof *leg->unit);
    bool is_dear = sweep->ticks->has_strides && sweep_effort(sweep) > DEAR_SWEEP;
    double guided = INFINITY;
    for (int round = 0; work_afford(sweep->work, 0); round++) {
        sweep_run(sweep, leg->starts, leg->source, walker->later);
        memcpy(leg->starts, walker->later, size);
        double change = rescale(leg, walker, s), time = cabs(sweep_totals(sweep).time);
        if (!isfinite(time) || (!real && time > 1e12 * walker->longest) ||
            (walker->too_long > 0 && time > walker->too_long))
            return false;
        bool guides = round < (!real                       ? 1
                               : sweep->ticks->has_strides ? FEW_GUIDED_ROUNDS
                                                           : MOST_GUIDED_ROUNDS);
        bool served = taught && round == 1 && walker->surrogate.factors && change <= 1.5;
        if (change <= 2 && round && (!guides || guided <= 3 || served))
            return true;
        if (guides && real && (round || !taught))
            surrogate_learn(&walker->surrogate, creal(s));
        if (guides && round == (is_dear ? 0 : PATIENT_ROUNDS))
            surrogate_strengthen(&walker->surrogate);
        if (guides)
            guided = guide(leg, walker, s, mode);
    }
    return false;
}

// Where the sum diverges, the equations have a solution with negative entries, or none. A majorant
// that is slow to solve is near enough to that. Where it cannot, such an entry is the noise of
// strides, in a start that all but never happens.
bool leg_solve_roughly(Leg *leg, Walker *walker, double complex s, TransformMode mode) {
    bool real = mode == TRANSFORM_REAL, known = real && creal(s) == leg->solved_at;
    bool may_diverge = !real || creal(s) <= 0;
    leg->solved_at = NAN;
    leg->tolerance = 0;
    leg->last_mode = mode;
    if (!known && !spread(leg, walker, s, mode))
        return false;
    Goal goal = {leg->source,
                 leg->unit,
                 LEG_ROUGH,
                 OUTGROWN,
                 real ? MOST_RESTARTS : 1,
                 real ? GMRES_DEPTH : PATIENT_STEPS};
    for (int round = 0; round < (real ? MOST_RESCALINGS : 4); round++) {
        if (round && real)
            surrogate_learn(&walker->surrogate, creal(s));
        surrogate_tune(&walker->surrogate, s, mode);
        if (!improve(walker, goal, leg->starts))
            return false;
        if (rescale(leg, walker, s) > 30)
            continue;
        for (size_t i = 0; may_diverge && i < walker->gmres.count; i++)
            if (creal(leg->starts[i]) < -leg->unit[i] / 2)
                return false;
        leg->length = gmres_length(walker->gmres.count, leg->starts, leg->unit);
        leg->line = creal(s);
        leg->solved_at = real ? creal(s) : NAN;
        walker->longest = real ? creal(sweep_totals(&walker->sweep).time) : walker->longest;
        return true;
    }
    return false;
}

// A residual acts as a source. So an error of one part in every start is multiplied by the number
// of starts on the way to a reward, or to the end, which a solution with that source shows.
bool leg_find_tolerance(Leg *leg, Walker *walker) {
    sweep_tune_clocks(&walker->sweep, leg->line, TRANSFORM_REAL);
    if (!sweep_tune_stays(&walker->sweep, TRANSFORM_REAL))
        return false;
    surrogate_tune(&walker->surrogate, leg->line, TRANSFORM_REAL);
    sweep_run(&walker->sweep, leg->starts, leg->source, walker->later);
    SweepTotals once = sweep_totals(&walker->sweep);
    memcpy(walker->spare, leg->starts, walker->gmres.count * sizeof *leg->starts);
    Goal goal = {leg->starts, leg->unit, 0.01 * leg->length, INFINITY, MOST_RESTARTS, GMRES_DEPTH};
    if (!improve(walker, goal, walker->spare))
        return false;
    SweepTotals often = sweep_totals(&walker->sweep);
    double growth =
        fmax(cabs(often.reward) / cabs(once.reward), cabs(often.time) / cabs(once.time));
    // The line is so placed that an error in the transform grows by about 1 / sqrt(tolerance).
    double allowed = fmax(2 * pow(walker->kernel->tolerance, 2), 3 * ROUNDING);
    leg->tolerance = allowed / growth;
    return leg->tolerance > 0;
}

// With no clocks, residuals can have more digits than the starts. Then the error falls to the
// starts' own rounding, though the residual cannot.
static bool polish(Walker *walker, Goal goal, double complex *starts) {
    size_t count = walker->gmres.count;
    for (int round = 0; round < MOST_POLISHINGS; round++) {
        sweep_precise_residual(&walker->sweep, starts, goal.source, walker->later);
        double left =
            gmres_solve(&walker->gmres, goal.unit, goal.depth, goal.enough, walker->later);
        if (isnan(left))
            return false;
        surrogate_follow(&walker->surrogate, walker->later, NULL, walker->followed);
        add_multiple(count, starts, 1, walker->followed);
        double change = gmres_length(count, walker->followed, goal.unit);
        if (left <= goal.enough && ROUNDING * change <= goal.enough) {
            sweep_run(&walker->sweep, starts, goal.source, walker->later);
            return true;
        }
    }
    return false;
}

double leg_goal(const Leg *leg, Walker *walker, double factor) {
    double tolerance = walker->ease * leg->tolerance / factor, least = 5 * walker->rounding;
    walker->is_strained |= 3 * tolerance < least;
    return fmax(tolerance, least) * leg->length;
}

bool leg_improve(Leg *leg, Walker *walker, double enough) {
    leg->solved_at = NAN;
    surrogate_tune(&walker->surrogate, walker->sweep.s, TRANSFORM_COMPLEX);
    Goal goal = {leg->source, leg->unit, enough, INFINITY, MOST_RESTARTS, GMRES_DEPTH};
    return improve(walker, goal, leg->starts);
}

bool leg_refine(Leg *leg, Walker *walker, double factor) {
    double tolerance = walker->ease * leg->tolerance / factor, least = (double)LDBL_EPSILON;
    if (tolerance >= 5 * ROUNDING || walker->sweep.ticks->groups.count)
        return leg_improve(leg, walker, leg_goal(leg, walker, factor));
    walker->is_strained |= 3 * tolerance < least;
    Goal goal = {leg->source, leg->unit,     fmax(tolerance, least) * leg->length,
                 INFINITY,    MOST_RESTARTS, GMRES_DEPTH};
    return leg_improve(leg, walker, POLISHED_FROM * leg->length) &&
           polish(walker, goal, leg->starts);
}

// Transforms are smoother in the logarithm of s.
static bool guess(Leg *leg, Walker *walker, double complex s, TransformMode mode) {
    Work *work = walker->sweep.work;
    if (mode == TRANSFORM_SERIES)
        return forecast_next(&leg->forecast, leg->unit, fmax(leg->tolerance, walker->rounding),
                             leg->starts, work);
    return mode != leg->last_mode || cimag(s) == 0 || cimag(leg->last_s) == 0 ||
           forecast_at(&leg->forecast, leg->unit, clog(leg->last_s), clog(s), leg->starts, work);
}

bool leg_solve(Leg *leg, Walker *walker, double complex s, TransformMode mode) {
    leg->solved_at = NAN;
    if (mode != leg->last_mode)
        leg->forecast.count = 0;
    if (!guess(leg, walker, s, mode))
        return false;
    leg->last_s = s;
    leg->last_mode = mode;
    return leg_refine(leg, walker, 1);
}
