// The Weibull distribution and its special cases, which all have a power of time for their hazard.
#include "model/laws/laws.h"
#include "model/laws/special.h"

#include <gsl/gsl_sf_gamma.h>

// exponential (rate)

static double exponential_mean(Parameters p) {
    return 1 / p[0];
}

static double exponential_density(Parameters p, double t) {
    return p[0] * exp(-p[0] * t);
}

static double exponential_tail(Parameters p, double t, bool upper) {
    return hazard_tail(p[0] * t, upper);
}

static double exponential_quantile(Parameters p, double share) {
    return -log1p(-share) / p[0];
}

const Law exponential_law = {
    .mean = exponential_mean,
    .sd = exponential_mean,
    .density = exponential_density,
    .tail = exponential_tail,
    .quantile = exponential_quantile,
};

// weibull (shape, scale)

static double weibull_mean(Parameters p) {
    return p[1] * tgamma(1 + 1 / p[0]);
}

static double weibull_sd(Parameters p) {
    if (p[0] > 1e5) // the difference below would cancel; this is its limit
        return p[1] * M_PI / sqrt(6) / p[0];
    double first = special(gsl_sf_lngamma_e, 1 + 1 / p[0]);
    return weibull_mean(p) * sqrt(expm1(special(gsl_sf_lngamma_e, 1 + 2 / p[0]) - 2 * first));
}

static double weibull_density(Parameters p, double t) {
    if (t == 0)
        return p[0] / p[1] * pow(0, p[0] - 1);
    double hazard = pow(t / p[1], p[0]);
    return isinf(hazard) ? 0 : hazard * exp(-hazard) * p[0] / t;
}

static double weibull_tail(Parameters p, double t, bool upper) {
    return hazard_tail(pow(t / p[1], p[0]), upper);
}

static double weibull_quantile(Parameters p, double share) {
    return p[1] * pow(-log1p(-share), 1 / p[0]);
}

const Law weibull_law = {
    .mean = weibull_mean,
    .sd = weibull_sd,
    .density = weibull_density,
    .tail = weibull_tail,
    .quantile = weibull_quantile,
};

// rayleigh (sigma)

static double rayleigh_mean(Parameters p) {
    return p[0] * sqrt(M_PI / 2);
}

static double rayleigh_sd(Parameters p) {
    return p[0] * sqrt(2 - M_PI / 2);
}

static double rayleigh_density(Parameters p, double t) {
    return weibull_density((const double[]){2, p[0] * M_SQRT2}, t);
}

static double rayleigh_tail(Parameters p, double t, bool upper) {
    return hazard_tail(pow(t / p[0], 2) / 2, upper);
}

static double rayleigh_quantile(Parameters p, double share) {
    return p[0] * sqrt(-2 * log1p(-share));
}

const Law rayleigh_law = {
    .mean = rayleigh_mean,
    .sd = rayleigh_sd,
    .density = rayleigh_density,
    .tail = rayleigh_tail,
    .quantile = rayleigh_quantile,
};
