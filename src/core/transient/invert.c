// Inverts the Laplace transform F by the trapezoidal rule on a vertical line:
//
//     f(t) = exp(x) / t * real part of (F(x / t) / 2 + sum of (-1)^k F((x + i pi k) / t)).
//
// The rule adds exp(-2x) f(3t) and the like, and rounding grows as exp(x) F. So the line is put a
// fixed way right of the saddle point of exp(x) F(x / t). Both errors are then small beside f(t),
// however fast f grows or decays. The series is cut off smoothly, and lengthened until three
// lengths agree. They are compared as complex numbers: at a jump the real part alone would settle,
// on the midpoint. At a kink they are extrapolated first.
#include "core/transient/methods.h"
#include "core/transient/series.h"

#include <math.h>
#include <string.h>

static const double FORGOTTEN = 20; // a ripple that decays by exp(-this) over the horizon is gone
static const double LONG_SERIES = 1e6;
static const double LONGEST = 1e15; // a double must tell one index from the next
enum {
    ORDERS = 5,
    SEEN_TERMS = 32,
    PRICED_TERMS = 90,
    PRICED_WITH_LEAPS = 3000,
    MANY_TERMS = 2000
};

typedef struct {
    Transform transform;
    double time;
    bool integrated;
    double saddle, height; // the x at which log(exp(x) F / t) is least, and that value
} Inversion;

// A smaller value may have lost some of its parts, or all, to underflow.
static double least_sound(const Inversion *inversion) {
    return 1e-293 / fmin(1, inversion->time);
}

static double height_at(Inversion *inversion, double x) {
    if (inversion->integrated && x <= 0)
        return INFINITY;
    double value = creal(series_value(&inversion->transform, x, TRANSFORM_REAL));
    return value >= 0 ? x + log(value + least_sound(inversion)) : INFINITY;
}

// The height is convex. Strides double while they lead down, then halve to one unit.
static void find_saddle(Inversion *inversion, double low_enough) {
    inversion->saddle = 1;
    inversion->height = height_at(inversion, 1);
    bool growing = true;
    for (int stride = 1, way = 1; stride >= 1 && stride < 1 << 16;) {
        bool moved = false;
        for (int side = 0; side < 2 && !moved && inversion->height > low_enough; side++) {
            double x = inversion->saddle + way * stride, height = height_at(inversion, x);
            moved = height < inversion->height;
            if (moved) {
                inversion->saddle = x;
                inversion->height = height;
            } else {
                way = -way;
            }
        }
        growing &= moved;
        stride = growing ? 2 * stride : moved ? stride : stride / 2;
    }
}

// Whether some cycle takes a good part of a turn at this frequency, and loses so little on the way
// that it still rings at the horizon. Moving x by 1 shows the cycle's length, over the horizon.
static bool cycle_rings(Inversion *inversion, double frequency, double *sizes) {
    Transform *transform = &inversion->transform;
    size_t count = transform->kernel->rows.count;
    series_value(&inversion->transform, CMPLX(inversion->saddle, frequency), TRANSFORM_COMPLEX);
    for (size_t i = 0; i < count; i++)
        sizes[i] = log(cabs(transform->gain[i]));
    series_value(&inversion->transform, CMPLX(inversion->saddle + 1, frequency), TRANSFORM_COMPLEX);
    for (size_t i = 0; i < count; i++) {
        double length = sizes[i] - log(cabs(transform->gain[i]));
        if (length * frequency > 3 && -sizes[i] < FORGOTTEN * length)
            return true;
    }
    return false;
}

// Sharp clocks can ring in bands too narrow for a scan to hit, so they are given the worst case.
static bool echo_rings(Inversion *inversion, double frequency) {
    const Scales *scales = inversion->transform.kernel->scales;
    if (frequency * scales->longest_echo < M_PI * inversion->time)
        return false;
    // Any x at which the majorant converges bounds the ripple, and the lower the better.
    double x = inversion->saddle - FORGOTTEN;
    for (int tries = 0; tries < 2 && isfinite(x); tries++) {
        double size =
            cabs(series_value(&inversion->transform, CMPLX(x, frequency), TRANSFORM_MAJORANT));
        double excess = log(frequency * size / 1e-7) + x - inversion->height;
        if (excess < 0)
            return false;
        x -= excess + 3;
    }
    return true;
}

// A rhythm of period d shows only near term 2t / d, and the series may look settled long before.
// Returns how many terms are needed to meet every rhythm that lasts, or 0 without memory.
static double terms_for_rhythms(Inversion *inversion, Work *work) {
    const Kernel *kernel = inversion->transform.kernel;
    double *sizes = WORK_NEW(work, double, kernel->rows.count);
    if (!sizes)
        return 0;
    double finest = fmin(kernel->scales->lattice, 4 * kernel->scales->shortest);
    double enough = 4 * inversion->time / finest, term = enough;
    while (term > SEEN_TERMS / 1.5 && work->effort > 0) {
        if (echo_rings(inversion, M_PI * term) || cycle_rings(inversion, M_PI * term, sizes))
            return fmin(3 * term, enough);
        term /= 1.5;
    }
    return 1;
}

// A series that cannot be finished is given up as soon as its price is known.
static bool lengthen(Series *series, double length, double needed, double effort_before) {
    Work *work = series->transform->work;
    size_t priced = isfinite(series->next_leap) ? PRICED_WITH_LEAPS : PRICED_TERMS;
    while (series->reached < length) {
        bool unpriced = series->terms.count < priced;
        if (!series_extend(series, length))
            return false;
        double still = (needed / series->reached - 1) * (effort_before - work->effort);
        if (unpriced && series->terms.count >= priced && !work_afford(work, still))
            return false;
    }
    return true;
}

// At a kink the sums miss by a power series in 1 / length, which Neville's scheme takes away.
typedef struct {
    size_t count;
    double lengths[ORDERS];         // the latest first
    double complex sums[ORDERS][3]; // by the number of powers taken away; the latest first
} Limit;

// Takes a new sum. Returns how much the steadiest estimate has changed over three lengths.
static double approach(Limit *limit, double length, double complex sum, size_t orders,
                       double *estimate) {
    memmove(limit->lengths + 1, limit->lengths, (ORDERS - 1) * sizeof *limit->lengths);
    limit->lengths[0] = length;
    limit->count++;
    *estimate = creal(sum);
    double least = INFINITY;
    for (size_t order = 0; order < orders && order < limit->count; order++) {
        double complex *sums = limit->sums[order];
        if (order)
            sum += (sum - limit->sums[order - 1][1]) / (length / limit->lengths[order] - 1);
        memmove(sums + 1, sums, 2 * sizeof *sums);
        sums[0] = sum;
        double change = cabs(sum - sums[1]) + cabs(sum - sums[2]);
        if (limit->count >= order + 3 && change < least) {
            least = change;
            *estimate = creal(sum);
        }
    }
    return least;
}

static bool sum_series(Inversion *inversion, double needed, Work *work, double *mean) {
    const Kernel *kernel = inversion->transform.kernel;
    // Rounding blurs the peaks of a very long series, which so cannot afford the farthest line.
    double tolerance_of_line = fmax(kernel->tolerance, needed > LONG_SERIES ? 1e-7 : 0);
    double x = inversion->saddle + 2.5 - 0.55 * log(tolerance_of_line), before = work->effort;
    Series series;
    if (!series_begin(&series, &inversion->transform, x) ||
        !(series.first > least_sound(inversion)))
        return false;
    Limit limit = {0};
    double length = floor(fmax(SERIES_FADE, needed / 1.58));
    while (length < LONGEST && lengthen(&series, length, needed, before)) {
        double size = 0, change = approach(&limit, length, series_sum(&series, length),
                                           kernel->scales->rough ? ORDERS : 1, &size);
        bool laboured =
            before - work->effort > (series.terms.count > MANY_TERMS ? 0.02 : 0.2) * WORK_SECOND;
        double tolerance = !kernel->process->all_clocks        ? 5e-10
                           : laboured && kernel->scales->rough ? 1e-6
                                                               : 3e-8;
        *mean = size > 0 ? exp(x + log(series.first) + log(size)) : 0;
        if (change <= tolerance * size)
            return sqrt(series.blur) <= 3e-6 * size;
        if (change <= 1e-16 * series.total || !isfinite(series.total)) // only rounding is left
            return false;
        length += floor(length / 4) + 1;
    }
    return false;
}

bool mean_by_inversion(const Kernel *kernel, Work *work, double *mean) {
    Inversion inversion = {.time = kernel->process->time,
                           .integrated = kernel->process->integrated};
    if (!transform_prepare(&inversion.transform, kernel, work))
        return false;
    double low_enough = log(kernel->level / 100);
    find_saddle(&inversion, low_enough);
    *mean = 0;
    if (inversion.height <= low_enough)
        return true;
    if (!isfinite(inversion.height) || !isfinite(height_at(&inversion, inversion.saddle)))
        return false;
    double needed = kernel->confirming ? 1 : terms_for_rhythms(&inversion, work);
    return needed > 0 && sum_series(&inversion, needed, work, mean);
}
