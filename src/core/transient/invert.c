// Inverts the Laplace transform F by the trapezoidal rule on a vertical line:
//
//     f(t) = exp(x) / t * real part of (F(x / t) / 2 + sum of (-1)^k F((x + i pi k) / t)).
//
// The rule adds exp(-2x) f(3t) and the like, and rounding grows as exp(x) F. So the line is put a
// fixed way right of the saddle point of exp(x) F(x / t). Both errors are then small beside f(t),
// however fast f grows or decays. The series is cut off smoothly, and lengthened until three
// lengths agree. They are compared as complex numbers: at a jump the real part alone would settle,
// on the midpoint.
#include "core/transient/methods.h"
#include "core/transient/transform.h"

#include <math.h>

static const double FORGOTTEN = 20; // a ripple that decays by exp(-this) over the horizon is gone
enum { FIRST_TERMS = 42, SEEN_TERMS = 32, PRICED_TERMS = 90, MANY_TERMS = 2000 };

typedef struct {
    Transform transform;
    double time;
    bool integrated;
    double saddle, height; // the x at which log(exp(x) F / t) is least, and that value
} Inversion;

// F / t, where F is the transform of the mean reward, or of its integral over t.
static double complex value_at(Inversion *inversion, double complex x, TransformMode mode) {
    double complex value = transform_at(&inversion->transform, x / inversion->time, mode);
    return value / inversion->time / (inversion->integrated ? x : 1);
}

// A smaller value may have lost some of its parts, or all, to underflow.
static double least_sound(const Inversion *inversion) {
    return 1e-293 / fmin(1, inversion->time);
}

static double height_at(Inversion *inversion, double x) {
    if (inversion->integrated && x <= 0)
        return INFINITY;
    double value = creal(value_at(inversion, x, TRANSFORM_REAL));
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
    value_at(inversion, CMPLX(inversion->saddle, frequency), TRANSFORM_COMPLEX);
    for (size_t i = 0; i < count; i++)
        sizes[i] = log(cabs(transform->gain[i]));
    value_at(inversion, CMPLX(inversion->saddle + 1, frequency), TRANSFORM_COMPLEX);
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
        double size = cabs(value_at(inversion, CMPLX(x, frequency), TRANSFORM_MAJORANT));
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

static double complex cut_off(const double complex *terms, size_t count) {
    double complex sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += erfc(11.2 * ((double)k / (double)count - 0.5)) / 2 * terms[k];
    return sum;
}

static bool sum_series(Inversion *inversion, double needed, Work *work, double *mean) {
    const Kernel *kernel = inversion->transform.kernel;
    double x = inversion->saddle + 2.5 - 0.55 * log(kernel->tolerance), before = work->effort;
    double first = creal(value_at(inversion, x, TRANSFORM_REAL)), total = 0.5;
    ARRAY(double complex) terms = {0};
    if (!(first > least_sound(inversion)) || !WORK_PUSH(work, &terms, 0.5))
        return false;
    double complex sums[3] = {NAN, NAN, NAN};
    for (size_t count = (size_t)fmax(FIRST_TERMS, needed / 1.58);; count += count / 4 + 1) {
        for (size_t k = terms.count; k < count; k++) {
            double complex term = value_at(inversion, CMPLX(x, M_PI * (double)k), TRANSFORM_SERIES);
            term /= k % 2 ? -first : first;
            total += cabs(term);
            // A series that cannot be finished is given up at once.
            double still =
                k == PRICED_TERMS ? (needed / PRICED_TERMS - 1) * (before - work->effort) : 0;
            if (!work_afford(work, still) || !work_spend(work, 200) ||
                !WORK_PUSH(work, &terms, term))
                return false;
        }
        sums[0] = sums[1];
        sums[1] = sums[2];
        sums[2] = cut_off(terms.items, count);
        double change = cabs(sums[2] - sums[1]) + cabs(sums[2] - sums[0]), size = creal(sums[2]);
        bool laboured = before - work->effort > (count > MANY_TERMS ? 0.02 : 0.2) * WORK_SECOND;
        double tolerance = !kernel->process->all_clocks        ? 5e-10
                           : laboured && kernel->scales->rough ? 1e-6
                                                               : 3e-8;
        *mean = size > 0 ? exp(x + log(first) + log(size)) : 0;
        if (change <= tolerance * size)
            return true;
        if (change <= 1e-16 * total || !isfinite(total)) // all that is left is rounding
            return false;
    }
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
