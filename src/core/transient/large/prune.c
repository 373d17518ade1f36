#include "core/transient/large/prune.h"

#include "core/transient/inversion.h"
#include "core/transient/large/cut.h"
#include "core/transient/large/survey.h"

#include <math.h>

static const double MARGIN = 100; // by which a level is below the size of the mean

// The size of the mean, and the x at which it was found.
static bool gauge(const Kernel *like, const Process *process, Work *work, double *size, double *x) {
    *size = 0;
    if (!process->count)
        return true;
    Work inner = work_begin(work, INFINITY);
    Kernel kernel = *like;
    kernel.process = process;
    kernel.strides = survey_accuracy(kernel.level / 100);
    Inversion inversion = {0};
    bool done = ticks_build(&kernel, &inner) && inversion_begin(&inversion, &kernel, &inner);
    if (done) {
        *size = exp(inversion.height);
        *x = fmax(inversion.saddle, 1);
    }
    inversion_free(&inversion);
    work_end(work, &inner);
    return done && isfinite(*size);
}

// A size that is far below the level is not resolved, but even the survey's is a hint.
static double lower_level(double level, double gauged, double surveyed) {
    double size = gauged > level / 100 ? gauged : surveyed < level ? surveyed / 10 : 0;
    return fmax(size > pow(level, 12) ? size / MARGIN : level * level, WORK_UNDERFLOW);
}

bool prune(const Process *whole, const Basis *basis, double ceiling, Work *work, Pruned *pruned) {
    Scales scales;
    if (!scales_find(&scales, whole, work))
        return false;
    Kernel kernel = {whole, &scales, basis, .tolerance = 1e-7, .level = ceiling};
    bool is_plain = ceiling >= FIRST_LEVEL && !whole->decays;
    double size = 0, surveyed = 0, x = 1;
    for (;;) {
        if (!cut_off(&kernel, &x, &is_plain, work, &pruned->process, &surveyed))
            return false;
        pruned->level = kernel.level;
        if (is_plain)
            return true;
        if (!gauge(&kernel, &pruned->process, work, &size, &x))
            return false;
        if (size >= MARGIN / 4 * kernel.level || kernel.level <= WORK_UNDERFLOW)
            break;
        kernel.level = lower_level(kernel.level, size, surveyed);
    }
    if (fmin(size / MARGIN, ceiling) < 1000 * kernel.level)
        return true;
    Process wider = pruned->process;
    kernel.process = &wider;
    pruned->level = kernel.level = fmin(size / MARGIN, ceiling);
    return cut_off(&kernel, &x, &is_plain, work, &pruned->process, &surveyed);
}
