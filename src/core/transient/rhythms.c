#include "core/transient/rhythms.h"

#include "core/transient/series.h"

#include <math.h>

static const double FORGOTTEN = 20;  // a ripple that decays by exp(-this) over the horizon is gone
static const double FAINT = 1e-7;    // and so is one that is this share of the answer
static const double STRIDE = 1.5;    // from one frequency to the next
static const double STRETCH = 2.5;   // from the start of a stretch to its end
static const double SEEN_TERMS = 21; // any series is long enough for a rhythm up to here

// Whether some cycle takes a good part of a turn at this frequency, and loses so little on the way
// that it still rings at the horizon. Moving x by 1 shows the cycle's length, over the horizon.
static bool cycle_rings(Inversion *inversion, double frequency, double *sizes) {
    Transform *transform = &inversion->transform;
    size_t count = transform->gain_count;
    series_value(&inversion->transform, CMPLX(inversion->saddle, frequency), TRANSFORM_COMPLEX);
    for (size_t i = 0; i < count; i++)
        sizes[i] = log(cabs(transform->gain[i]));
    series_value(&inversion->transform, CMPLX(inversion->saddle + 1, frequency), TRANSFORM_COMPLEX);
    for (size_t i = 0; i < count; i++) {
        double length = sizes[i] - log(cabs(transform->gain[i]));
        if ((length * frequency > 3 && -sizes[i] < FORGOTTEN * length) || isnan(sizes[i]))
            return true;
    }
    return false;
}

// The worst case, in which all paths keep in phase.
static bool majorant_rings(Inversion *inversion, double frequency) {
    // Any x at which the majorant converges bounds the ripple, and the lower the better.
    double x = inversion->saddle - FORGOTTEN;
    for (int tries = 0; tries < 2 && isfinite(x); tries++) {
        double size =
            cabs(series_value(&inversion->transform, CMPLX(x, frequency), TRANSFORM_MAJORANT));
        double excess = log(frequency * size / FAINT) + x - inversion->height;
        if (excess < 0)
            return false;
        x -= excess + 3;
    }
    return true;
}

// Sharp clocks can ring in bands too narrow for a scan to hit.
static bool can_be_sharp(const Inversion *inversion, double term) {
    return term * inversion->transform.kernel->scales->longest_echo >= inversion->time;
}

// With a gain for every cycle, each frequency is quick to judge. Returns the highest that rings.
static double scan_downwards(Inversion *inversion, double highest, double *sizes) {
    double term = highest;
    while (term > SEEN_TERMS && inversion->transform.work->effort > 0) {
        if ((can_be_sharp(inversion, term) && majorant_rings(inversion, M_PI * term)) ||
            cycle_rings(inversion, M_PI * term, sizes))
            return 2 * STRIDE * term;
        term /= STRIDE;
    }
    return 1;
}

// Where the transform is tiny, so is any pole near it.
static bool is_smooth(const Series *series, double start, double width) {
    double complex middle = CMPLX(series->x, M_PI * (start + width / 2));
    double size = cabs(series_value(series->transform, middle, TRANSFORM_COMPLEX)) / series->first;
    return size * width <= FAINT || series_ripple(series, start, width, TRANSFORM_COMPLEX) <= FAINT;
}

// Returns the end of the last stretch above the saddle, up to that term, on which the transform is
// not smooth. A lasting rhythm is a pole beside that line, which no polynomial follows.
static double last_rough_term(Inversion *inversion, double until) {
    Transform *transform = &inversion->transform;
    Series series = {.transform = transform,
                     .x = inversion->saddle,
                     .first = exp(inversion->height - inversion->saddle)};
    transform->excursions.walker.ease = 300;
    double last = 0, term = STRIDE * SEEN_TERMS;
    while (term < until && transform->work->effort > 0) {
        double end = fmin(STRETCH * term, until);
        if (!is_smooth(&series, term, end - term))
            last = end;
        term = end;
    }
    transform->excursions.walker.ease = 1;
    return last;
}

// By iteration each is dear. But a majorant falls as the frequency rises, so the first that is
// quiet ends the search. Below it, the one gain can tell only if no other cycle lasts.
static double scan_upwards(Inversion *inversion, double highest, double *sizes) {
    double needed = 1, term = SEEN_TERMS;
    bool gain_tells = true;
    while (term < highest && inversion->transform.work->effort > 0 &&
           majorant_rings(inversion, M_PI * term)) {
        gain_tells &= !isnan(creal(inversion->transform.gain[0])) && !can_be_sharp(inversion, term);
        if (gain_tells && cycle_rings(inversion, M_PI * term, sizes))
            needed = 2 * STRIDE * term;
        term *= gain_tells ? STRIDE : STRETCH;
    }
    if (gain_tells)
        return needed;
    return fmax(needed, 2 * last_rough_term(inversion, fmin(term, highest)));
}

double terms_for_rhythms(Inversion *inversion) {
    const Kernel *kernel = inversion->transform.kernel;
    double *sizes = WORK_NEW(inversion->transform.work, double, inversion->transform.gain_count);
    if (!sizes)
        return 0;
    double finest = fmin(kernel->scales->lattice, 4 * kernel->scales->shortest);
    double highest = 4 * inversion->time / finest;
    double needed = (kernel->ticks ? scan_upwards : scan_downwards)(inversion, highest, sizes);
    return fmin(needed, fmax(highest, 1));
}
