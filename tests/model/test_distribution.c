// Each family's functions must describe one and the same distribution.
#include "base/array.h"
#include "model/family.h"
#include "support/test.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>

static const struct {
    const char *name;
    double parameters[DISTRIBUTION_PARAMETERS];
} examples[] = {
    {"exponential", {2}},      {"uniform", {1, 4}},          {"erlang", {3, 0.5}},
    {"gamma", {0.7, 2}},       {"gamma", {12.5, 2}},         {"gamma", {4000, 0.01}},
    {"weibull", {1.7, 3}},     {"lognormal", {0, 0.6, 1}},   {"rayleigh", {2}},
    {"lindley", {0.4}},        {"inverse_gaussian", {2, 5}}, {"inverse_gaussian", {2, 5000}},
    {"triangular", {1, 2, 6}}, {"triangular", {0, 0, 6}},    {"normal", {-1, 2}},
    {"loguniform", {0.1, 30}},
};

static Distribution example(size_t i) {
    return distribution_make(family_find(examples[i].name), examples[i].parameters, NULL, 0);
}

typedef struct {
    Distribution distribution;
    int power;
} Moment;

static double moment_density(double t, void *context) {
    const Moment *moment = context;
    double centred = t - distribution_mean(&moment->distribution);
    return pow(centred, moment->power) * distribution_density(&moment->distribution, t);
}

static double integrate(Moment moment, double from, double to) {
    gsl_integration_workspace *workspace = gsl_integration_workspace_alloc(500);
    double result;
    double error;
    assert_int_equal(gsl_integration_qags(&(gsl_function){moment_density, &moment}, from, to,
                                          moment.power ? 1e-11 : 0, 1e-11, 500, workspace, &result,
                                          &error),
                     GSL_SUCCESS);
    gsl_integration_workspace_free(workspace);
    return result;
}

static void tails_quantiles_and_moments_follow_from_the_density(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        Distribution d = example(i);
        double low = distribution_quantile(&d, 1e-15);
        double high = distribution_quantile(&d, 1 - 1e-15);
        for (int tenth = 1; tenth < 10; tenth += 2) {
            double t = distribution_quantile(&d, tenth / 10.0);
            assert_close(distribution_cdf(&d, t), tenth / 10.0, 1e-11);
            assert_close(distribution_survival(&d, t), 1 - tenth / 10.0, 1e-11);
            assert_close(integrate((Moment){d, 0}, t, high), 1 - tenth / 10.0, 1e-10);
        }
        assert_true(fabs(integrate((Moment){d, 1}, low, high)) < 1e-9);
        assert_close(sqrt(integrate((Moment){d, 2}, low, high)), distribution_sd(&d), 1e-9);
    }
}

static void far_tails_keep_their_digits(void **state) {
    (void)state;
    Distribution erlang = {family_find("erlang"), {20, 1}, NULL, 0};
    long double early = 0;
    long double late = 0;
    for (int k = 0; k < 60; k++) {
        long double term =
            expl(-(k < 20 ? 300 : 0.5L)) * powl(k < 20 ? 300 : 0.5L, k) / tgammal(k + 1);
        *(k < 20 ? &late : &early) += term;
    }
    assert_close(distribution_cdf(&erlang, 0.5), (double)early, 1e-12);
    assert_close(distribution_survival(&erlang, 300), (double)late, 1e-12);
    Distribution wide = {family_find("inverse_gaussian"), {1, 1e-6}, NULL, 0};
    assert_close(distribution_survival(&wide, 1e8), 1.4949135458306566e-31, 1e-11); // by mpmath
    Distribution even = {family_find("inverse_gaussian"), {1, 1}, NULL, 0};
    assert_close(distribution_survival(&even, 915), 1.5948583575580894e-203, 5e-13); // likewise
}

// Kolmogorov's statistic exceeds 2/sqrt(n) less than once in a thousand.
static void samples_follow_the_distribution(void **state) {
    (void)state;
    enum { COUNT = 20000, BINS = 20 };
    gsl_rng *generator = gsl_rng_alloc(gsl_rng_mt19937);
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        Distribution d = example(i);
        double counts[BINS + 1] = {0};
        for (int k = 0; k < COUNT; k++)
            counts[(int)(BINS * distribution_cdf(&d, distribution_sample(&d, generator)))]++;
        double excess = 0;
        for (int bin = 0; bin < BINS; bin++) {
            excess += counts[bin] / COUNT - 1.0 / BINS;
            require_that(fabs(excess) < 2 / sqrt(COUNT), "%s", examples[i].name);
        }
    }
    gsl_rng_free(generator);
}

static void atoms_belong_to_the_lower_tail(void **state) {
    (void)state;
    Distribution d = {family_find("empirical"), {0}, (const double[]){1, 2, 2, 7}, 4};
    assert_close(distribution_cdf(&d, 2), 0.75, 0);
    assert_close(distribution_survival(&d, 1), 0.75, 0);
    assert_close(distribution_quantile(&d, 0.25), 1, 0);
    assert_close(distribution_quantile(&d, 0.26), 2, 0);
    assert_close(distribution_mean(&d), 3, 0);
}

int main(void) {
    gsl_set_error_handler_off();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tails_quantiles_and_moments_follow_from_the_density),
        cmocka_unit_test(far_tails_keep_their_digits),
        cmocka_unit_test(samples_follow_the_distribution),
        cmocka_unit_test(atoms_belong_to_the_lower_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
