#include "study/statistics.h"
#include "support/test.h"

enum { COUNT = 1003, SMALL_BLOCK = 64 };

typedef struct {
    double values[COUNT], block[COUNT];
} Data;

static bool load(void *context, uint64_t number, Error *error) {
    (void)error;
    Data *data = context;
    for (size_t i = 0; i < SMALL_BLOCK && number * SMALL_BLOCK + i < COUNT; i++)
        data->block[i] = data->values[number * SMALL_BLOCK + i];
    return true;
}

static void assert_figures(Data *data, double mean, double sd, const double *quantiles) {
    for (int in_memory = 0; in_memory < 2; in_memory++) {
        memcpy(data->block, data->values, sizeof data->block);
        Series series = {COUNT, data->block, in_memory ? COUNT : SMALL_BLOCK, load, data};
        Statistics got;
        Error error;
        assert_ok(statistics_of(&series, &got, &error), error);
        assert_close(got.mean, mean, 1e-15);
        assert_true(isnan(sd) ? isnan(got.sd) : is_close(got.sd, sd, 1e-14));
        for (size_t q = 0; q < 3; q++)
            assert_close(got.quantiles[q], quantiles[q], 1e-14);
    }
}

// The whole numbers from `least` to least + 999 in a jumble, and three missing values.
static void fill(Data *data, double least) {
    for (size_t i = 0; i < COUNT; i++)
        data->values[i * 7 % COUNT] = i < 1000 ? least + (double)i : NAN;
}

static void figures_match_closed_forms_in_memory_and_in_passes(void **state) {
    (void)state;
    static Data data;
    static const double starts[] = {0, -300, 1e12};
    for (size_t i = 0; i < 3; i++) {
        double least = starts[i];
        fill(&data, least);
        assert_figures(&data, least + 499.5, sqrt(1000.0 * 1001 / 12),
                       (double[]){least + 49.95, least + 499.5, least + 949.05});
    }
    fill(&data, 0);
    for (size_t i = 0; i < COUNT; i++)
        data.values[i] = data.values[i] >= 950 ? INFINITY : data.values[i];
    assert_figures(&data, INFINITY, NAN, (double[]){49.95, 499.5, INFINITY});
    for (size_t i = 0; i < COUNT; i++)
        data.values[i] = 0.1;
    assert_figures(&data, 0.1, 0, (double[]){0.1, 0.1, 0.1});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_match_closed_forms_in_memory_and_in_passes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
