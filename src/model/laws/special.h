// What the laws share.
#pragma once

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_result.h>
#include <math.h>
#include <stdbool.h>

typedef int Special(double, gsl_sf_result *);

// An underflow leaves 0, which is right. Any other trouble becomes NaN and fails the point.
static inline double checked(int status, const gsl_sf_result *result) {
    return status == GSL_SUCCESS || status == GSL_EUNDRFLW ? result->val : NAN;
}

static inline double special(Special *function, double x) {
    gsl_sf_result result;
    return checked(function(x, &result), &result);
}

static inline double hazard_tail(double cumulative_hazard, bool upper) {
    return upper ? exp(-cumulative_hazard) : -expm1(-cumulative_hazard);
}
