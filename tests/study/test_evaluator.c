#include "study/evaluator.h"
#include "support/scratch.h"
#include "support/test.h"

#include <gsl/gsl_errno.h>

enum { INPUTS = 4 };

static Study *load(void) {
    scratch_text("unit.model",
                 "model unit\nparam fail = 1\nparam mend = 1\nparam x = 0\nparam y = 0\n"
                 "clock repair ~ exponential(rate = 1)\nstate a up\nstate b down\n"
                 "a -> b rate fail\nb -> a on repair\nmeasure sum = x + y\n");
    scratch_text("sets.csv", "x\n5\n6\n7\n");
    Error error;
    Study *study = study_load(
        scratch_text("s.study",
                     "study s\nuse \"unit.model\"\npoints \"sets.csv\"\n"
                     "sample lhs 7\ndraw y ~ uniform(min = 0, max = 1)\n"
                     "vary fail = 1 to 130 step 1\n"
                     "vary repair ~ exponential(mean = mend), deterministic(value = 2*mend)\n"
                     "vary mend = 1, 2, 3\n"),
        DECIMAL_DETECT, NULL, &error);
    assert_ok(study, error);
    return study;
}

static double value_of(const Study *study, const Evaluation *evaluation, const char *name,
                       size_t i) {
    return evaluation->columns[outline_find_column(&study->outline, name)][i];
}

typedef struct {
    const Study *study;
    uint64_t count, sum;
} Visited;

static bool check_block(void *context, const Evaluation *evaluation, Error *error) {
    Visited *visited = context;
    const Study *study = visited->study;
    for (size_t i = 0; i < evaluation->count; i++) {
        uint64_t point = evaluation_point(evaluation, i);
        double inputs[INPUTS];
        assert_ok(study_inputs(study, point, inputs, error), *error);
        uint64_t row = (point - 1) / 5460;
        uint64_t fail = (point - 1) / 6 % 130 + 1;
        uint64_t mean_repair = ((point - 1) / 3 % 2 + 1) * ((point - 1) % 3 + 1);
        assert_int_equal(study_variant(study, point), (point - 1) / 3 % 2);
        assert_close(value_of(study, evaluation, "sum", i), 5 + (double)row + inputs[1], 0);
        assert_close(value_of(study, evaluation, "availability", i),
                     1 / (1 + (double)(fail * mean_repair)), 1e-13);
        visited->count++;
        visited->sum += point;
    }
    return true;
}

static void any_stretch_visits_each_point_once_with_its_inputs(void **state) {
    (void)state;
    Study *study = load();
    Error error;
    Evaluator *evaluator = evaluator_new(study, &error);
    for (uint64_t count = 1, first = 1; first + count <= study->outline.point_count;
         first += count + 1, count += 1 + count / 2) {
        Visited visited = {.study = study};
        assert_ok(evaluator_visit(evaluator, first, count, check_block, &visited, &error), error);
        assert_int_equal(visited.count, count);
        assert_int_equal(visited.sum, count * first + count * (count - 1) / 2);
    }
    evaluator_free(evaluator);
    study_free(study);
}

static void inputs_may_be_off_the_grid(void **state) {
    (void)state;
    Study *study = load();
    Error error;
    Evaluator *evaluator = evaluator_new(study, &error);
    const double *inputs[INPUTS] = {(double[]){0.5, 0}, (double[]){9, 0}, (double[]){0.125, -1},
                                    (double[]){1.5, 1}};
    Evaluation evaluation;
    assert_ok(evaluator_run(evaluator, 0, 1, inputs, 2, &evaluation, &error), error);
    assert_close(value_of(study, &evaluation, "availability", 0), 8.0 / 11, 1e-14);
    assert_close(value_of(study, &evaluation, "sum", 0), 9.5, 0);
    assert_true(evaluation.block.failed[1] && isnan(value_of(study, &evaluation, "sum", 1)));
    evaluator_free(evaluator);
    study_free(study);
}

int main(void) {
    gsl_set_error_handler_off();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_stretch_visits_each_point_once_with_its_inputs),
        cmocka_unit_test(inputs_may_be_off_the_grid),
    };
    return cmocka_run_group_tests(tests, scratch_set_up, scratch_tear_down);
}
