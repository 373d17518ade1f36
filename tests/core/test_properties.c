// Identities that must hold for any model, on seeded random ones.
#include "support/random_model.h"
#include "support/solving.h"
#include "support/test.h"

#include <stdio.h>

#ifndef SEEDS
#define SEEDS 60
#endif

static const struct {
    const char *name;
    int time_power;
} measures[] = {{"mtsf", 1},  {"availability", 0}, {"unavailability", 0},
                {"share", 0}, {"calls", -1},       {"tagged", -1}};

static void solve_random(RandomModel model, const char *settings, Route route, double *values) {
    Buffer text = {0};
    random_model_write(&text, model);
    Solving solving;
    solving_run(&solving, buffer_text(&text), settings, route);
    require_that(!solving.block.failed[0], "%s\n%s\n%s", text.text, settings,
                 solver_failure(solving.solver, 0));
    for (size_t i = 0; i < COUNT_OF(measures); i++)
        values[i] = solving_value(&solving, measures[i].name);
    solving_free(&solving);
    buffer_free(&text);
}

// Solves `first` outright and `second` by a recorded program, with common, rare, very common and
// absent events, in chains that are strongly connected and chains that are not.
static void compare(RandomModel first, RandomModel second, double unit) {
    static const double rarities[] = {1, 1e-9, 0, 300};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        first.seed = second.seed = seed;
        first.reducible = second.reducible = seed % 3 == 0;
        char settings[2][100];
        double rarity = rarities[seed % COUNT_OF(rarities)];
        snprintf(settings[0], sizeof *settings, "rare=%g", rarity);
        snprintf(settings[1], sizeof *settings, "rare=%g; unit=%g", rarity, unit);
        double want[COUNT_OF(measures)];
        double got[COUNT_OF(measures)];
        solve_random(first, settings[0], AS_CONSTANTS, want);
        solve_random(second, settings[1], AS_INPUTS, got);
        for (size_t i = 0; i < COUNT_OF(measures); i++) {
            want[i] *= pow(unit, measures[i].time_power);
            require_that(is_close(got[i], want[i], 1e-10), "seed %d: %s is %.17g, not %.17g",
                         (int)seed, measures[i].name, got[i], want[i]);
        }
    }
}

static void rescaling_time_rescales_results(void **state) {
    (void)state;
    compare((RandomModel){0}, (RandomModel){0}, 3.7e9);
    compare((RandomModel){0}, (RandomModel){0}, 1.3e-7);
}

static void renaming_and_reordering_states_changes_nothing(void **state) {
    (void)state;
    compare((RandomModel){0}, (RandomModel){.shuffle = 99}, 1);
}

static void an_erlang_clock_equals_its_phases(void **state) {
    (void)state;
    compare((RandomModel){.clocks = CLOCKS_PHASES}, (RandomModel){.clocks = CLOCKS_ERLANG}, 1);
    compare((RandomModel){.clocks = CLOCKS_ERLANG}, (RandomModel){.clocks = CLOCKS_PHASES}, 1);
}

static void a_weibull_clock_of_shape_one_is_exponential(void **state) {
    (void)state;
    compare((RandomModel){.clocks = CLOCKS_EXPONENTIAL}, (RandomModel){.clocks = CLOCKS_WEIBULL_1},
            1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rescaling_time_rescales_results),
        cmocka_unit_test(renaming_and_reordering_states_changes_nothing),
        cmocka_unit_test(an_erlang_clock_equals_its_phases),
        cmocka_unit_test(a_weibull_clock_of_shape_one_is_exponential),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
