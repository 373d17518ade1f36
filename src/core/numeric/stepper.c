#include "core/numeric/stepper.h"

#include <math.h>

double stepper_misfit(const double *values, const double *terms, size_t count, double tolerance,
                      double slack, double noise) {
    double least = INFINITY, most = 0, tail = fabs(terms[count - 1]) + fabs(terms[count - 2]);
    for (size_t i = 0; i < count; i++) {
        double size = fabs(values[i]);
        least = size < least ? size : least;
        most = size > most ? size : most;
    }
    if (!isfinite(tail))
        return INFINITY;
    return tail > 0 ? tail / (tolerance * least + slack + noise * most) : 0;
}

double stepper_overreach(const double *terms, size_t count, double tolerance, double slack) {
    double first = 0, last = 0;
    for (size_t n = 0; n < count; n++) {
        first += n % 2 ? -terms[n] : terms[n];
        last += terms[n];
    }
    double rounding = 2e-15 * fmax(fabs(first), fabs(last));
    return rounding > tolerance * fmin(fabs(first), fabs(last)) + slack ? 1e6 : 0;
}

static double factor_for(double misfit, size_t count) {
    return fmin(4, 0.8 * pow(misfit, -1 / (double)(count - 2)));
}

// The trend is carried on, so that pieces grow geometrically away from a singularity.
void stepper_accept(Stepper *stepper, double width, double misfit, size_t count) {
    double ideal = width * factor_for(misfit, count);
    if (width < stepper->width && misfit < 1e-2) {
        stepper->width = fmax(stepper->width, ideal); // it was cut short, and says little
    } else {
        bool steady = stepper->ideal > 0 && !stepper->failures;
        double trend = steady ? fmax(0.7, fmin(ideal / stepper->ideal, 2)) : 1;
        stepper->width = fmin(4 * width, ideal * trend);
        stepper->ideal = ideal;
    }
    stepper->failures = 0;
}

void stepper_reject(Stepper *stepper, double width, double misfit, size_t count) {
    static const double at_most[] = {0.5, 0.2, 0.125};
    double factor = fmin(factor_for(misfit, count), at_most[stepper->failures]);
    stepper->width = width * fmax(factor, 0.125);
    stepper->failures += stepper->failures < 2;
}
