// The normal distribution, and those whose tails are written with it.
#include "model/laws/laws.h"
#include "model/laws/special.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_erf.h>

static double first_parameter(Parameters p) {
    return p[0];
}

static double gauss_tail(double z, bool upper) {
    return erfc((upper ? z : -z) * M_SQRT1_2) / 2;
}

// normal (mean, sd)

static double normal_sd(Parameters p) {
    return p[1];
}

static double normal_density(Parameters p, double t) {
    return gsl_ran_gaussian_pdf(t - p[0], p[1]);
}

static double normal_tail(Parameters p, double t, bool upper) {
    return gauss_tail((t - p[0]) / p[1], upper);
}

static double normal_quantile(Parameters p, double share) {
    return p[0] + p[1] * gsl_cdf_ugaussian_Pinv(share);
}

const Law normal_law = {
    .mean = first_parameter,
    .sd = normal_sd,
    .density = normal_density,
    .tail = normal_tail,
    .quantile = normal_quantile,
};

// lognormal (mu, sigma, median); the median saves the rounding of exp(mu)

static double lognormal_mean(Parameters p) {
    return p[2] * exp(p[1] * p[1] / 2);
}

static double lognormal_sd(Parameters p) {
    return lognormal_mean(p) * sqrt(expm1(p[1] * p[1]));
}

static double lognormal_density(Parameters p, double t) {
    return t > 0 ? gsl_ran_ugaussian_pdf(log(t / p[2]) / p[1]) / p[1] / t : 0;
}

static double lognormal_tail(Parameters p, double t, bool upper) {
    return gauss_tail(log(t / p[2]) / p[1], upper);
}

static double lognormal_quantile(Parameters p, double share) {
    return p[2] * exp(p[1] * gsl_cdf_ugaussian_Pinv(share));
}

const Law lognormal_law = {
    .mean = lognormal_mean,
    .sd = lognormal_sd,
    .density = lognormal_density,
    .tail = lognormal_tail,
    .quantile = lognormal_quantile,
};

// inverse_gaussian (mean, shape)

static double inverse_gaussian_sd(Parameters p) {
    return p[0] * sqrt(p[0] / p[1]);
}

static double inverse_gaussian_density(Parameters p, double t) {
    double root = sqrt(p[1] / t);
    double bell = t > 0 ? gsl_ran_ugaussian_pdf(root * (t - p[0]) / p[0]) : 0;
    return bell > 0 ? bell * root / t : 0;
}

// Mills's ratio R = 1/hazard. GSL's loses x^2 roundings, which a difference of two would magnify,
// so from 3 on it is Laplace's continued fraction, whose error is then below a rounding.
static double mills_ratio(double x) {
    if (x < 3)
        return 1 / special(gsl_sf_hazard_e, x);
    double rest = 0;
    for (int k = 8 + (int)(500 / (x * x)); k > 0; k--)
        rest = k / (x + rest);
    return 1 / (x + rest);
}

// R(a) - R(a + width), as the integral of 1 - x R(x) by three
// Gauss nodes. For the narrow widths that it is used for, the rule's error is below 1e-13.
static double mills_drop(double a, double width) {
    double sum = 0;
    for (int node = -1; node <= 1; node++) {
        double x = a + width / 2 * (1 + node * sqrt(0.6));
        sum += (node ? 5 : 8) * (1 - x * mills_ratio(x));
    }
    return sum * width / 18;
}

// The cdf is Phi(a) + exp(2 shape/mean) Phi(-b), where b = a + 2 root; its second term is
// phi(a) R(b). The upper tail is their difference, which cancels where b is close to a.
static double inverse_gaussian_tail(Parameters p, double t, bool upper) {
    double root = sqrt(p[1] / t);
    double a = root * (t - p[0]) / p[0];
    double bell = gsl_ran_ugaussian_pdf(a);
    if (upper && bell > 0 && root < 0.01)
        return bell * mills_drop(a, 2 * root);
    double mirror = bell > 0 ? mills_ratio(root * (t + p[0]) / p[0]) : 0;
    if (upper && bell > 0 && a > 0)
        return bell * (mills_ratio(a) - mirror);
    return upper ? fmax(gauss_tail(a, true) - bell * mirror, 0)
                 : gauss_tail(a, false) + bell * mirror;
}

// Michael, Schucany and Haas (1976), with the root that does not cancel.
static double inverse_gaussian_sample(Parameters p, gsl_rng *generator) {
    double half = pow(gsl_ran_ugaussian(generator), 2) * p[0] / (2 * p[1]);
    double ratio = 1 + half + sqrt(half * (half + 2));
    return gsl_rng_uniform(generator) * (1 + ratio) <= ratio ? p[0] / ratio : p[0] * ratio;
}

const Law inverse_gaussian_law = {
    .mean = first_parameter,
    .sd = inverse_gaussian_sd,
    .density = inverse_gaussian_density,
    .tail = inverse_gaussian_tail,
    .sample = inverse_gaussian_sample,
};
