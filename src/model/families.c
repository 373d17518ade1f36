// The distributions. Each function is asked only about times within the family's bounds.
#include "model/family.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_erf.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>
#include <math.h>

typedef int Special(double, gsl_sf_result *);

// An underflow leaves 0, which is right. Any other trouble becomes NaN and fails the point.
static double checked(int status, const gsl_sf_result *result) {
    return status == GSL_SUCCESS || status == GSL_EUNDRFLW ? result->val : NAN;
}

static double special(Special *function, double x) {
    gsl_sf_result result;
    return checked(function(x, &result), &result);
}

static double first_parameter(Parameters p) {
    return p[0];
}

static double hazard_tail(double cumulative_hazard, bool upper) {
    return upper ? exp(-cumulative_hazard) : -expm1(-cumulative_hazard);
}

static double gauss_tail(double z, bool upper) {
    return erfc((upper ? z : -z) * M_SQRT1_2) / 2;
}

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

// uniform (min, max)

static double uniform_mean(Parameters p) {
    return (p[0] + p[1]) / 2;
}

static double uniform_sd(Parameters p) {
    return (p[1] - p[0]) / sqrt(12);
}

static double uniform_density(Parameters p, double t) {
    (void)t;
    return 1 / (p[1] - p[0]);
}

static double uniform_tail(Parameters p, double t, bool upper) {
    return (upper ? p[1] - t : t - p[0]) / (p[1] - p[0]);
}

static double uniform_quantile(Parameters p, double share) {
    return p[0] + share * (p[1] - p[0]);
}

// gamma and erlang (shape, scale)

static double gamma_mean(Parameters p) {
    return p[0] * p[1];
}

static double gamma_sd(Parameters p) {
    return sqrt(p[0]) * p[1];
}

// With r = t/mean and Stirling's correction G*, this is exp(a(log r - r + 1)) sqrt(a/2pi)/(t
// G*(a)), which keeps its digits for a large shape a.
static double gamma_density(Parameters p, double t) {
    double r = t / (p[0] * p[1]);
    if (t == 0 || isinf(r))
        return t > 0 || p[0] > 1 ? 0 : p[0] < 1 ? INFINITY : 1 / p[1];
    double exponent = r < 0.5 ? log(r) - r + 1 : special(gsl_sf_log_1plusx_mx_e, r - 1);
    return exp(p[0] * exponent) * sqrt(p[0] / (2 * M_PI)) / special(gsl_sf_gammastar_e, p[0]) / t;
}

// The series and the continued fraction of the incomplete gamma function (DLMF 8.7.1, 8.9.2),
// times the density above. GSL's own loses up to six digits for shapes in the thousands.
static double gamma_tail(Parameters p, double t, bool upper) {
    enum { MOST_TERMS = 10000000 };
    double a = p[0];
    double x = t / p[1];
    if (a < 10 && x < 1000) {
        gsl_sf_result result;
        return checked((upper ? gsl_sf_gamma_inc_Q_e : gsl_sf_gamma_inc_P_e)(a, x, &result),
                       &result);
    }
    double front = t * gamma_density(p, t);
    bool below = x < a + 1;
    double term = below ? 1 / a : 1 / (x + 1 - a);
    double sum = term;
    double ratio = term;
    for (int k = 1; front > 0 && fabs(term) > 1e-17 * sum; k++) {
        if (k == MOST_TERMS)
            return NAN;
        double denominator = x + 2.0 * k + 1 - a;
        double next = 1 / (denominator + k * (a - k) * ratio);
        term *= below ? x / (a + k) : -k * (a - k) * ratio * next;
        ratio = next;
        sum += term;
    }
    return upper == below ? 1 - front * sum : front * sum;
}

static double gamma_sample(Parameters p, gsl_rng *generator) {
    return gsl_ran_gamma(generator, p[0], p[1]);
}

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

// lindley (theta): exponential with probability theta/(1 + theta), else the sum of two

static double lindley_mean(Parameters p) {
    return (p[0] + 2) / (p[0] + 1) / p[0];
}

static double lindley_sd(Parameters p) {
    return sqrt(2 - pow(p[0] / (p[0] + 1), 2)) / p[0];
}

static double lindley_density(Parameters p, double t) {
    return p[0] / (1 + p[0]) * exp(-p[0] * t) * p[0] * (1 + t);
}

static double lindley_tail(Parameters p, double t, bool upper) {
    double two_phases = gamma_tail((const double[]){2, 1 / p[0]}, t, upper);
    return (p[0] * hazard_tail(p[0] * t, upper) + two_phases) / (1 + p[0]);
}

static double lindley_sample(Parameters p, gsl_rng *generator) {
    double phases = gsl_rng_uniform(generator) < p[0] / (1 + p[0]) ? 1 : 2;
    return gsl_ran_gamma(generator, phases, 1 / p[0]);
}

// inverse_gaussian (mean, shape)

static double wald_sd(Parameters p) {
    return p[0] * sqrt(p[0] / p[1]);
}

static double wald_density(Parameters p, double t) {
    double root = sqrt(p[1] / t);
    double bell = t > 0 ? gsl_ran_ugaussian_pdf(root * (t - p[0]) / p[0]) : 0;
    return bell > 0 ? bell * root / t : 0;
}

// R(a) - R(a + width) for Mills's ratio R = 1/hazard, as the integral of 1 - x R(x) by three
// Gauss nodes. For the narrow widths that it is used for, the rule's error is below 1e-13.
static double mills_drop(double a, double width) {
    double sum = 0;
    for (int node = -1; node <= 1; node++) {
        double x = a + width / 2 * (1 + node * sqrt(0.6));
        sum += (node ? 5 : 8) * (1 - x / special(gsl_sf_hazard_e, x));
    }
    return sum * width / 18;
}

// The cdf is Phi(a) + exp(2 shape/mean) Phi(-b), where b = a + 2 root; its second term is
// phi(a) R(b). The upper tail is their difference, which cancels where b is close to a.
static double wald_tail(Parameters p, double t, bool upper) {
    double root = sqrt(p[1] / t);
    double a = root * (t - p[0]) / p[0];
    double bell = gsl_ran_ugaussian_pdf(a);
    if (upper && bell > 0 && root < 0.01)
        return bell * mills_drop(a, 2 * root);
    double mirror = bell > 0 ? bell / special(gsl_sf_hazard_e, root * (t + p[0]) / p[0]) : 0;
    return upper ? fmax(gauss_tail(a, true) - mirror, 0) : gauss_tail(a, false) + mirror;
}

// Michael, Schucany and Haas (1976), with the root that does not cancel.
static double wald_sample(Parameters p, gsl_rng *generator) {
    double half = pow(gsl_ran_ugaussian(generator), 2) * p[0] / (2 * p[1]);
    double ratio = 1 + half + sqrt(half * (half + 2));
    return gsl_rng_uniform(generator) * (1 + ratio) <= ratio ? p[0] / ratio : p[0] * ratio;
}

// triangular (min, mode, max)

static double triangular_mean(Parameters p) {
    return (p[0] + p[1] + p[2]) / 3;
}

static double triangular_sd(Parameters p) {
    double rise = p[1] - p[0];
    double fall = p[2] - p[1];
    return sqrt((rise * rise + rise * fall + fall * fall) / 18);
}

static double triangular_density(Parameters p, double t) {
    double height = t < p[1]   ? (t - p[0]) / (p[1] - p[0])
                    : t > p[1] ? (p[2] - t) / (p[2] - p[1])
                               : 1;
    return 2 * height / (p[2] - p[0]);
}

// The tail away from the mode is a triangle; the other is a trapezium and a triangle.
static double triangular_tail(Parameters p, double t, bool upper) {
    double height = triangular_density(p, t);
    double to_end = upper ? p[2] - t : t - p[0];
    double to_mode = upper ? p[1] - t : t - p[1];
    if (to_mode <= 0)
        return height * to_end / 2;
    return height * to_mode / 2 + to_end / (p[2] - p[0]);
}

static double triangular_quantile(Parameters p, double share) {
    double width = p[2] - p[0];
    return share * width < p[1] - p[0] ? p[0] + sqrt(share * width * (p[1] - p[0]))
                                       : p[2] - sqrt((1 - share) * width * (p[2] - p[1]));
}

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

// loguniform (min, max)

static double loguniform_mean(Parameters p) {
    return (p[1] - p[0]) / log(p[1] / p[0]);
}

static double loguniform_sd(Parameters p) {
    double mean = loguniform_mean(p);
    return sqrt(fmax(mean * (uniform_mean(p) - mean), 0));
}

static double loguniform_density(Parameters p, double t) {
    return 1 / (t * log(p[1] / p[0]));
}

static double loguniform_tail(Parameters p, double t, bool upper) {
    return log(upper ? p[1] / t : t / p[0]) / log(p[1] / p[0]);
}

static double loguniform_quantile(Parameters p, double share) {
    return fmin(p[0] * pow(p[1] / p[0], share), p[1]);
}

#define FUNCTIONS(of) .sd = of##_sd, .density = of##_density, .tail = of##_tail
#define GAMMA_FORMS                                                                                \
    {                                                                                              \
        {{"shape", "rate"}, {"shape", "1/rate"}}, {.arguments = {"shape", "scale"}},               \
            {{"shape", "mean"}, {"shape", "mean/shape"}},                                          \
    }

// clang-format off
const Family families[] = {
    {"exponential", KERNEL_EXPONENTIAL,
     {{.arguments = {"rate"}}, {{"mean"}, {"1/mean"}}},
     .domains = {{"rate", DOMAIN_NOT_NEGATIVE}},
     .mean = exponential_mean, .sd = exponential_mean, .density = exponential_density,
     .tail = exponential_tail, .quantile = exponential_quantile},
    {"deterministic", KERNEL_DETERMINISTIC,
     {{.arguments = {"value"}}},
     .domains = {{"value", DOMAIN_TIME}}},
    {"uniform", KERNEL_OTHER,
     {{.arguments = {"min", "max"}}},
     .domains = {{"min", DOMAIN_TIME}, {"max", DOMAIN_TIME}}, .bounded = 2,
     .mean = uniform_mean, FUNCTIONS(uniform), .quantile = uniform_quantile},
    {"erlang", KERNEL_GAMMA, GAMMA_FORMS,
     .domains = {{"shape", DOMAIN_WHOLE}},
     .scale = 2, .mean = gamma_mean, FUNCTIONS(gamma), .sample = gamma_sample},
    {"gamma", KERNEL_GAMMA, GAMMA_FORMS,
     .scale = 2, .mean = gamma_mean, FUNCTIONS(gamma), .sample = gamma_sample},
    {"weibull", KERNEL_WEIBULL,
     {{.arguments = {"shape", "scale"}}, {{"shape", "mean"}, {"shape", "mean/gamma(1 + 1/shape)"}}},
     .scale = 2, .mean = weibull_mean, FUNCTIONS(weibull), .quantile = weibull_quantile},
    {"lognormal", KERNEL_LOGNORMAL,
     {{{"mu", "sigma"}, {"mu", "sigma", "exp(mu)"}},
      {{"mean", "sd"}, {"log(mean/sqrt(1 + (sd/mean)^2))", "sqrt(log1p((sd/mean)^2))",
                        "mean/sqrt(1 + (sd/mean)^2)"}}},
     .domains = {{"mu", DOMAIN_FINITE}, {"sigma", DOMAIN_NOT_NEGATIVE}, {"sd", DOMAIN_NOT_NEGATIVE}},
     .scale = 3, .mean = lognormal_mean, FUNCTIONS(lognormal), .quantile = lognormal_quantile},
    {"rayleigh", KERNEL_OTHER,
     {{.arguments = {"sigma"}}, {{"mean"}, {"mean*sqrt(2/pi)"}}},
     .scale = 1, .mean = rayleigh_mean, FUNCTIONS(rayleigh), .quantile = rayleigh_quantile},
    {"lindley", KERNEL_OTHER,
     {{.arguments = {"theta"}},
      {{"mean"}, {"if(mean > 1, 4/(mean - 1 + sqrt((mean - 1)^2 + 8*mean)),"
                  " (1 - mean + sqrt((mean - 1)^2 + 8*mean))/(2*mean))"}}},
     .mean = lindley_mean, FUNCTIONS(lindley), .sample = lindley_sample},
    {"inverse_gaussian", KERNEL_OTHER,
     {{.arguments = {"mean", "shape"}}},
     .mean = first_parameter, FUNCTIONS(wald), .sample = wald_sample},
    {"triangular", KERNEL_OTHER,
     {{.arguments = {"min", "mode", "max"}}},
     .domains = {{"min", DOMAIN_TIME}, {"mode", DOMAIN_TIME}, {"max", DOMAIN_TIME}}, .bounded = 3,
     .mean = triangular_mean, FUNCTIONS(triangular), .quantile = triangular_quantile},
    {"empirical", KERNEL_EMPIRICAL,
     .forms = {{.arguments = {"file", "column"}}, {.arguments = {"file"}}}},
    {"normal", KERNEL_OTHER,
     {{.arguments = {"mean", "sd"}}},
     .domains = {{"mean", DOMAIN_FINITE}, {"sd", DOMAIN_NOT_NEGATIVE}}, .inputs_only = true,
     .mean = first_parameter, FUNCTIONS(normal), .quantile = normal_quantile},
    {"loguniform", KERNEL_OTHER,
     {{.arguments = {"min", "max"}}},
     .bounded = 2, .inputs_only = true,
     .mean = loguniform_mean, FUNCTIONS(loguniform), .quantile = loguniform_quantile},
    {0},
};
// clang-format on
