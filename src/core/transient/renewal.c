// Answers for general clocks. Inversion is quick and minds no horizon, but slows down at kinks and
// lasting rhythms. Marching takes those exactly, but pays for each one. They are tried in turn with
// growing effort, and an answer stands when one method gives it at two resolutions.
#include "core/transient/methods.h"

#include <math.h>

typedef bool Method(const Kernel *kernel, Work *work, double *mean);

static const double TOLERANCES[] = {1e-6, 1e-8, 1e-10};

// One method's progress, which outlasts a turn that runs out of effort.
typedef struct {
    Method *method;
    size_t resolution;
    double level;
    double mean; // at the resolution before
    bool hopeless;
} Attempt;

// The turn's effort is for the method. The kernel is needed whichever wins, and adds to it.
static bool run(Attempt *attempt, Kernel kernel, double effort, Work *work, double *mean) {
    kernel.tolerance = TOLERANCES[attempt->resolution];
    kernel.level = attempt->level;
    Work tables = work_begin(work, INFINITY);
    bool done = kernel_build(&kernel, &tables);
    attempt->hopeless = !done;
    if (done) {
        Work turn = work_begin(&tables, effort + 4 * (tables.lent - tables.effort));
        done = attempt->method(&kernel, &turn, mean) && isfinite(*mean);
        attempt->hopeless = !done && !turn.ran_short;
        work_end(&tables, &turn);
    }
    work_end(work, &tables);
    return done;
}

static bool take_turn(Attempt *attempt, const Kernel *kernel, double effort, Work *work,
                      double *mean) {
    double agreement = kernel->scales->rough ? 2e-6 : 2e-7;
    while (!attempt->hopeless) {
        // A method that has come this far deserves to finish.
        if (!run(attempt, *kernel, attempt->resolution ? 3 * effort : effort, work, mean))
            return false;
        if (*mean < attempt->level && attempt->level > WORK_UNDERFLOW) {
            attempt->level = fmax(fmax(*mean / 10, pow(attempt->level, 3)), WORK_UNDERFLOW);
            continue;
        }
        *mean = *mean < WORK_UNDERFLOW ? 0 : *mean;
        if (fabs(*mean - attempt->mean) <= agreement * *mean)
            return true;
        attempt->mean = *mean;
        attempt->level = fmax(*mean / 4, WORK_UNDERFLOW);
        attempt->hopeless = ++attempt->resolution == COUNT_OF(TOLERANCES);
    }
    return false;
}

bool renew(const Process *process, const Basis *basis, Work *work, double *mean) {
    Scales scales;
    if (!scales_find(&scales, process, work))
        return false;
    Kernel kernel = {.process = process, .scales = &scales, .basis = basis};
    Attempt attempts[] = {
        {.method = invert, .level = 1e-6, .mean = NAN, .hopeless = process->time == 0},
        {.method = march, .level = 1e-6, .mean = NAN}};
    static const double seconds[][2] = {{0.003, 0.05}, {0.1, 0.5}, {2, 2}, {6, 20}};
    for (size_t turn = 0; turn < COUNT_OF(seconds); turn++)
        for (size_t a = 0; a < COUNT_OF(attempts); a++) {
            double effort = attempts[1 - a].hopeless ? INFINITY : seconds[turn][a] * WORK_SECOND;
            if (take_turn(&attempts[a], &kernel, effort, work, mean))
                return true;
        }
    return false;
}
