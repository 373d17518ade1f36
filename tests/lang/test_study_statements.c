#include "parsing.h"

static void a_study_is_read_in_full(void **state) {
    const Syntax *study = parsed(*state, "study crew \"How fast?\"\nuse two_parallel\n"
                                         "use \"a\\b.model\" as big with price = 30, n = 2\n"
                                         "set revenue = 4000\nset repair ~ lindley(mean = 1)\n"
                                         "draw a ~ normal(mean = 0, sd = 1)\n"
                                         "uncertain b ~ uniform(min = 0, max = 1)\n"
                                         "require a > 1\nmaximize net\nminimize cost\n"
                                         "per model, a\nper b\nkeep best 1e3\n");
    assert_true(study->is_study);
    assert_false(study->uses.items[0].is_path);
    assert_null(study->uses.items[0].alias.text);
    const UseSyntax *use = &study->uses.items[1];
    assert_true(use->is_path);
    assert_string_equal(use->model.text, "a\\b.model");
    assert_string_equal(use->alias.text, "big");
    assert_int_equal(use->with.count, 2);
    assert_close(study->settings.items[0].value->number, 4000, 0);
    assert_string_equal(study->settings.items[1].distribution->family.text, "lindley");
    assert_true(!study->draws.items[0].uncertain && study->draws.items[1].uncertain);
    assert_int_equal(study->requirements.items[0]->kind, EXPR_GREATER);
    assert_true(study->objectives.items[0].maximize && !study->objectives.items[1].maximize);
    assert_int_equal(study->per.count, 3);
    assert_int_equal(study->keep.kind, KEEP_BEST);
    assert_int_equal(study->keep.count, 1000);
}

static void axes_keep_their_order(void **state) {
    const Syntax *study = parsed(*state, "study s\nvary a = 1,2,\n  -3\nvary b = 0 to 1 step 0.1\n"
                                         "points \"p.csv\" decimal comma\n"
                                         "vary c = 0.5 to 8 count 41 log\nsample lhs 100 seed 7\n"
                                         "vary d ~ exponential(mean=2),\n"
                                         "  weibull( # wear\n shape = 2,\n mean\u00A0= 2\n)");
    const AxisSyntax *axes = study->axes.items;
    assert_int_equal(study->axes.count, 6);
    assert_true(axes[0].kind == AXIS_LIST && axes[0].values.count == 3);
    assert_true(axes[1].kind == AXIS_STEP && axes[1].step->number == 0.1);
    assert_true(axes[2].kind == AXIS_POINTS && axes[2].decimal == DECIMAL_COMMA);
    assert_true(axes[3].kind == AXIS_COUNT && axes[3].logarithmic && axes[3].count->number == 41);
    assert_true(axes[4].sampling == SAMPLING_LHS && axes[4].seed->number == 7);
    assert_string_equal(axes[5].distributions.items[0].text, "exponential(mean=2)");
    assert_string_equal(axes[5].distributions.items[1].text, "weibull(shape = 2, mean = 2)");
    assert_null(study->keep.place.source);
}

static void keywords_are_names_elsewhere(void **state) {
    const Syntax *study = parsed(*state, "study study\nuse as as with with with = as\n"
                                         "vary to = to to to step step\n"
                                         "vary log = log(2) to count count log log\n"
                                         "sample sobol seed seed seed\nmaximize maximize");
    assert_string_equal(study->uses.items->alias.text, "with");
    assert_string_equal(study->axes.items[0].step->name.text, "step");
    assert_int_equal(study->axes.items[1].from->kind, EXPR_CALL);
    assert_string_equal(study->axes.items[1].count->name.text, "log");
    assert_true(study->axes.items[1].logarithmic);
    assert_string_equal(study->axes.items[2].seed->name.text, "seed");
}

static void mistakes_are_explained(void **state) {
    static const Refusal refusals[] = {
        {"maximise net", "did you mean 'maximize'?"},
        {"maximize a - b", "an objective is a name"},
        {"maximize a, b", "a line for each objective"},
        {"use my.model", "a path goes between double quotes"},
        {"use \"\"", "the quotes are empty"},
        {"use a, b", "a 'use' for each model"},
        {"use a wiht n = 1", "did you mean 'with'?"},
        {"vary n = 1..5", "'A to B step 1'"},
        {"vary x = 1 to 5", "expected 'step' or 'count'"},
        {"vary x = 1 to 5 stpe 1", "did you mean 'step'?"},
        {"vary x = 1 to 5 step 1 log", "'log' goes with 'count'"},
        {"vary x = 0,05, 0,1", "a comma separates values"},
        {"vary x = 1, 2,\nmaximize net", "joins this line to the one before"},
        {"points \"p.csv\" decimal dot", "'point' or 'comma'"},
        {"sample sobel 8", "did you mean 'sobol'?"},
        {"sample lhs 8\nsample lhs 9", "one 'sample', and there is one on line 2"},
        {"keep all\n\nkeep pareto", "test:4:1: a study has one 'keep'"},
        {"keep best", "how many rows"},
        {"keep best 0", "how many rows"},
        {"keep best 2.5", "how many rows"},
        {"keep feasable", "did you mean 'feasible'?"},
        {"require availability = 1", "write '=='"},
        {"revenue = 1", "put 'set' or 'vary' before"},
        {"clock c ~ lindley(mean = 1)", "'clock' belongs in a model"},
        {"a -> b rate 1", "a move belongs in a model"},
    };
    assert_refusals(*state, "study s\n", refusals, COUNT_OF(refusals));
}

static void a_setting_is_one_statement(void **state) {
    Error error;
    const Setting *setting = parse_setting(*state, source_of(*state, "λ=1/8"), &error);
    assert_ok(setting, error);
    assert_int_equal(setting->value->kind, EXPR_DIVIDE);
    setting = parse_setting(*state, source_of(*state, "c~empirical(file=\"r.csv\")"), &error);
    assert_ok(setting, error);
    assert_string_equal(setting->distribution->arguments.items->string.text, "r.csv");
    static const char *const refused[] = {"", "x", "x=", "=1", "x=1 2", "x=1\ny=2", "c~weibull"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_null(parse_setting(*state, source_of(*state, refused[i]), &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_study_is_read_in_full),      cmocka_unit_test(axes_keep_their_order),
        cmocka_unit_test(keywords_are_names_elsewhere), cmocka_unit_test(mistakes_are_explained),
        cmocka_unit_test(a_setting_is_one_statement),
    };
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
