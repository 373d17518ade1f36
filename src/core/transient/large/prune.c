// If n(s) is the transform of the rate at which a state is entered, then by Markov's inequality
// it is entered by the time t with a chance of at most exp(s t) n(s), for any s above 0. Rewards
// are at most 1, so the sum of those bounds over the states that are cut off bounds the error.
#include "core/transient/large/prune.h"

#include "core/transient/inversion.h"

#include <math.h>

static const double MARGIN = 100;             // by which a level is below the size of the mean
static const double LEAST_ALLOWANCE = 1e-292; // fewer entries could be lost to underflow
static const double FEW_TICKS = 10, PACE_GROWTH = 1.5;
enum { OCTAVES = 64 };

// The entries, at x / t, that one step may cut off. It is well inside the accuracy that is
// promised.
static double allowance_for(const Kernel *kernel, double x) {
    return (kernel->process->all_clocks ? 1e-7 : 1e-10) * kernel->level * exp(-x) / 4;
}

static bool count_entries(const Kernel *kernel, double x, double *entries, double *size,
                          Work *work) {
    const Process *process = kernel->process;
    Excursions excursions;
    bool done = excursions_prepare(&excursions, kernel, work) &&
                excursions_survey(&excursions, x / process->time, allowance_for(kernel, x) / 100);
    for (uint32_t i = 0; done && i < process->count; i++)
        for (size_t e = process->first[i]; e < process->first[i + 1]; e++) {
            const Edge *edge = &process->edges[e];
            double complex output =
                excursions.walker.sweep.outputs[ticks_output(kernel->ticks, i, edge)];
            if (edge->to != PROCESS_LOST)
                entries[edge->to] += edge->weight * fabs(creal(output));
        }
    if (done)
        *size = exp(x) * creal(sweep_totals(&excursions.walker.sweep).reward) / process->time /
                (process->integrated ? x : 1);
    excursions_free(&excursions);
    return done;
}

// The greatest power of two below which the entries add up to no more than is allowed.
static double threshold_for(const double *entries, size_t count, double allowed) {
    double sums[OCTAVES] = {0}, sum = 0;
    for (size_t i = 0; i < count; i++)
        if (entries[i] > 0 && entries[i] < allowed)
            sums[(size_t)fmin(log2(allowed / entries[i]), OCTAVES - 1)] += entries[i];
    int octave = OCTAVES;
    while (octave > 0 && (sum += sums[octave - 1]) <= allowed)
        octave--;
    return ldexp(allowed, -octave);
}

// Counts the entries with the states halted that run a clock and are left faster than `pace`.
// `suffices` says whether those are entered rarely enough; if so, their entries are set to 0.
static bool count_up_to(const Kernel *like, double x, double pace, double *entries, double *size,
                        Work *work, bool *suffices) {
    const Process *process = like->process;
    Process slow;
    Kernel kernel = *like;
    kernel.process = &slow;
    bool *halts = WORK_NEW(work, bool, process->count);
    if (!halts)
        return false;
    for (size_t i = 0; i < process->count; i++) {
        halts[i] = i && process->clocks[i] && process_rate_out(process, i) > pace;
        entries[i] = 0;
    }
    work->out_of_memory |= !process_halt(&slow, process, halts, &work->arena);
    if (work->out_of_memory || !ticks_build(&kernel, work) ||
        !count_entries(&kernel, x, entries, size, work))
        return false;
    double halted = 0;
    for (size_t i = 0; i < process->count; i++) {
        halted += halts[i] ? entries[i] : 0;
        entries[i] = halts[i] ? 0 : entries[i];
    }
    *suffices = halted <= allowance_for(like, x);
    return true;
}

// The fastest states set the number of ticks, and are often among the least likely.
static double first_pace(const Process *process) {
    double fastest = 0, longest = 0;
    for (size_t i = 0; i < process->count; i++)
        fastest =
            process->clocks[i] ? fmax(fastest, (double)process_rate_out(process, i)) : fastest;
    for (size_t c = 0; c < CLOCK_LIMIT; c++)
        if (process->all_clocks >> c & 1)
            longest = fmax(longest, distribution_mean(&process->distributions[c]));
    double pace = FEW_TICKS / fmin(longest, process->time);
    return fastest > PACE_GROWTH * pace ? fmax(pace, fastest / 100) : INFINITY;
}

// `size` is set as by gauge, but for this x, so it may be much too large.
static bool cut(const Kernel *like, double x, Work *work, Process *left, double *size) {
    const Process *process = like->process;
    x = fmax(fmin(x, log(allowance_for(like, 0) / LEAST_ALLOWANCE)), 1);
    double *entries = WORK_NEW(work, double, process->count), pace = first_pace(process);
    bool *keep = WORK_NEW(work, bool, process->count), done = entries && keep;
    for (bool suffices = false; done && !suffices;) {
        Work inner = work_begin(work, INFINITY);
        done = count_up_to(like, x, pace, entries, size, &inner, &suffices);
        work_end(work, &inner);
        pace *= PACE_GROWTH;
    }
    if (!done)
        return false;
    double threshold = threshold_for(entries, process->count, allowance_for(like, x));
    for (size_t i = 0; i < process->count; i++)
        keep[i] = i == 0 || entries[i] > threshold;
    work->out_of_memory |= !process_restrict(left, process, keep, &work->arena);
    return !work->out_of_memory;
}

// The size of the mean, and the x at which it was found.
static bool gauge(const Kernel *like, const Process *process, Work *work, double *size, double *x) {
    *size = 0;
    if (!process->count)
        return true;
    Work inner = work_begin(work, INFINITY);
    Kernel kernel = *like;
    kernel.process = process;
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

bool prune(const Process *whole, const Basis *basis, double ceiling, Work *work, Pruned *pruned) {
    Scales scales;
    if (!scales_find(&scales, whole, work))
        return false;
    Kernel kernel = {whole, &scales, basis, .tolerance = 1e-7, .level = ceiling};
    double size = 0, x = 1;
    for (;;) {
        pruned->level = kernel.level;
        if (!cut(&kernel, x, work, &pruned->process, &size))
            return false;
        if (x == 1 && kernel.level == ceiling && size >= MARGIN * ceiling && !whole->decays)
            return true;
        if (!gauge(&kernel, &pruned->process, work, &size, &x))
            return false;
        if (size >= MARGIN / 4 * kernel.level || kernel.level <= WORK_UNDERFLOW)
            break;
        bool known = size > kernel.level / 100;
        kernel.level = fmax(known ? size / MARGIN : kernel.level * kernel.level, WORK_UNDERFLOW);
    }
    if (fmin(size / MARGIN, ceiling) < 1000 * kernel.level)
        return true;
    Process wider = pruned->process;
    kernel.process = &wider;
    pruned->level = kernel.level = fmin(size / MARGIN, ceiling);
    return cut(&kernel, x, work, &pruned->process, &size);
}
