// A cold-standby pair has closed forms in g = E[exp(-rate R)] and E[R] for the repair time R.
#include "base/array.h"
#include "support/scratch.h"
#include "support/solving.h"
#include "support/test.h"

#include <stdio.h>

#define PAIR "tests/reference/models/standby_pair.model"

static double scaled_erfc(double x) {
    return (double)(expl((long double)x * x) * erfcl(x));
}

static void check_pair(const char *distribution, double rate, double g, double mean) {
    char settings[400];
    snprintf(settings, sizeof settings, "failure_rate=%.17g; repair~%s", rate, distribution);
    assert_close(solved(PAIR, settings, "availability"), 1 / (g + rate * mean), 1e-11);
    assert_close(solved(PAIR, settings, "mtsf"), (2 - g) / (rate * (1 - g)), 1e-11);
}

static void each_distribution_has_its_transform(void **state) {
    (void)state;
    static const double rates[] = {0.02, 0.4, 9};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double s = rates[i];
        double rayleigh = 1 - s * 2 * sqrt(M_PI / 2) * scaled_erfc(s * 2 / M_SQRT2);
        double lindley = 0.25 * (s + 1.5) / (1.5 * pow(s + 0.5, 2));
        double root = 1 / sqrt(4 * s * 3);
        check_pair("exponential(rate=4)", s, 4 / (4 + s), 0.25);
        check_pair("exponential(mean=4)", s, 1 / (1 + 4 * s), 4);
        check_pair("deterministic(value=2)", s, exp(-2 * s), 2);
        check_pair("uniform(min=1, max=4)", s, exp(-s) * -expm1(-3 * s) / (3 * s), 2.5);
        check_pair("uniform(min=2, max=2)", s, exp(-2 * s), 2);
        check_pair("erlang(shape=3, rate=2)", s, pow(1 + s / 2, -3), 1.5);
        check_pair("gamma(shape=0.4, scale=3)", s, pow(1 + 3 * s, -0.4), 1.2);
        check_pair("gamma(shape=250, mean=2)", s, pow(1 + s / 125, -250), 2);
        check_pair("weibull(shape=0.5, scale=3)", s, sqrt(M_PI) * root * scaled_erfc(root), 6);
        check_pair("weibull(shape=2, mean=2*sqrt(pi/2))", s, rayleigh, 2 * sqrt(M_PI / 2));
        check_pair("lognormal(mean=2, sd=0)", s, exp(-2 * s), 2);
        check_pair("rayleigh(sigma=2)", s, rayleigh, 2 * sqrt(M_PI / 2));
        check_pair("rayleigh(mean=2*sqrt(pi/2))", s, rayleigh, 2 * sqrt(M_PI / 2));
        check_pair("lindley(theta=0.5)", s, lindley, 10.0 / 3);
        check_pair("lindley(mean=10/3)", s, lindley, 10.0 / 3);
        check_pair("lindley(mean=5/12)", s, 9 * (s + 4) / (4 * pow(s + 3, 2)), 5.0 / 12);
        check_pair("inverse_gaussian(mean=2, shape=3)", s, exp(1.5 * (1 - sqrt(1 + 8 * s / 3))), 2);
        check_pair(
            "triangular(min=1, mode=2, max=5)", s,
            (double)((3 * expl(-s) - 4 * expl(-2.0L * s) + expl(-5.0L * s)) / (6.0L * s * s)),
            8.0 / 3);
    }
    // The lognormal has none in closed form: mpmath's quadrature at 30 digits.
    check_pair("lognormal(mu=0, sigma=1)", 1, 0.3817564647554833369, exp(0.5));
}

static void observed_times_are_equally_likely(void **state) {
    (void)state;
    char distribution[300];
    const char *path = scratch_text("repairs.csv", "job,hours\na,3\nb,0.5\nc,3\nd,0\n");
    snprintf(distribution, sizeof distribution, "empirical(file=\"%s\", column=\"hours\")", path);
    check_pair(distribution, 0.3, (2 * exp(-0.9) + exp(-0.15) + 1) / 4, 1.625);
}

// As the failure rate s falls, unavailability tends to s^2 E[R^2]/2.
static void rare_failures_keep_their_digits(void **state) {
    (void)state;
    const struct {
        const char *settings;
        double mean_square;
    } cases[] = {
        {"failure_rate=1e-30; repair~deterministic(value=2)", 4},
        {"failure_rate=1e-30; repair~uniform(min=1, max=4)", 7},
        {"failure_rate=1e-30; repair~gamma(shape=0.01, scale=3)", 0.01 * 1.01 * 9},
        {"failure_rate=1e-30; repair~weibull(shape=0.2, scale=1)", 3628800},
        {"failure_rate=1e-30; repair~lognormal(mu=1, sigma=3)", exp(20)},
        {"failure_rate=1e-30; repair~rayleigh(sigma=2)", 8},
        {"failure_rate=1e-30; repair~lindley(theta=1)", 4},
        {"failure_rate=1e-30; repair~inverse_gaussian(mean=2, shape=0.01)", 804},
        {"failure_rate=1e-30; repair~triangular(min=0, mode=0, max=6)", 6},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_close(solved(PAIR, cases[i].settings, "unavailability"),
                     1e-60 * cases[i].mean_square / 2, 1e-11);
}

// A timer keeps its age while a unit goes up and down, and renews it. The down time in a period
// is the integral of the two-state chain's transient probability.
static void a_clock_keeps_its_age_round_a_cycle(void **state) {
    (void)state;
    const char *model = "model m\nparam fail = 1\nparam mend = 1\nparam period = 1\n"
                        "clock timer ~ deterministic(value = period)\nstate on up\nstate off down\n"
                        "on -> off rate fail\noff -> on rate mend\n"
                        "on -> on on timer\noff -> on on timer\n";
    static const double cases[][3] = {{0.3, 2, 1.5}, {1e-12, 1e3, 1e9}, {50, 70, 3}, {1, 1e6, 1e3}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const double *c = cases[i];
        char settings[100];
        snprintf(settings, sizeof settings, "fail=%g; mend=%g; period=%g", c[0], c[1], c[2]);
        double x = (c[0] + c[1]) * c[2];
        assert_close(solved(model, settings, "unavailability"),
                     c[0] / (c[0] + c[1]) * (1 + expm1(-x) / x), 1e-11);
    }
}

static void a_tie_goes_to_the_clock_declared_first(void **state) {
    (void)state;
    const char *model =
        "model m\nparam a = 1\nparam b = 1\nclock first ~ deterministic(value = a)\n"
        "clock second ~ deterministic(value = b)\nstate s up\nstate won up\n"
        "state lost down\ns -> lost on second\ns -> won on first\nlost -> s rate 1\n"
        "won -> s rate 1\n";
    assert_close(solved(model, "", "unavailability"), 0, 0);
    assert_close(solved(model, "", "mtsf"), INFINITY, 0);
    assert_close(solved(model, "b=0.5", "unavailability"), 1 / 1.5, 1e-14);
    assert_close(solved(model, "b=0.5", "mtsf"), 0.5, 1e-14);
    assert_close(solved(model, "first~uniform(min=0, max=4)", "mtsf"), (7.0 / 8 + 0.25) / 0.75,
                 1e-12);
}

// The dead state is reached only if a wait of 2000 passes without an event of rate 1.
static void a_chance_that_underflows_still_decides_the_long_run(void **state) {
    (void)state;
    const char *model =
        "model m\nparam r = 1\nclock wait ~ deterministic(value = 2000)\n"
        "state a up\nstate dead down\na -> a rate r restart wait\na -> dead on wait\n";
    assert_close(solved(model, "", "availability"), 0, 0);
    assert_close(solved(model, "", "mtsf"), INFINITY, 0);
    assert_close(solved(model, "r=0.1", "mtsf"), expm1(200) / 0.1, 1e-12);
}

// M/M/1 with room for n: the weights span far more than a double's range.
static void weights_may_leave_the_range_of_a_double(void **state) {
    (void)state;
    const char *model = "model m\nparam load = 1\nvar k = 0 in 0..150\nlabel up = k < 150\n"
                        "when k < 150 rate load do k = k + 1\nwhen k > 0 rate 1 do k = k - 1\n";
    assert_close(solved(model, "load=1e5", "availability"), 1e-5, 1e-12);
    assert_close(solved(model, "load=1e-5", "availability"), 1, 0);
    assert_close(solved(model, "load=1e-5", "mtsf"), INFINITY, 0);
    assert_close(solved(model, "load=0.1", "unavailability"), 0.9e-150, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_distribution_has_its_transform),
        cmocka_unit_test(observed_times_are_equally_likely),
        cmocka_unit_test(rare_failures_keep_their_digits),
        cmocka_unit_test(a_clock_keeps_its_age_round_a_cycle),
        cmocka_unit_test(a_tie_goes_to_the_clock_declared_first),
        cmocka_unit_test(a_chance_that_underflows_still_decides_the_long_run),
        cmocka_unit_test(weights_may_leave_the_range_of_a_double),
    };
    return cmocka_run_group_tests(tests, scratch_set_up, scratch_tear_down);
}
