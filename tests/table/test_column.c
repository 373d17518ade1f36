#include "support/test.h"

#include "support/scratch.h"
#include "table/column.h"

static bool read_column(Arena *arena, const char *text, const char *header, Column *column,
                        Error *error) {
    ColumnRequest request = {.path = scratch_text("times.csv", text), .header = header};
    return column_read(arena, &request, column, error);
}

static void check_same(const char *text, const char *header) {
    static const double WANTED[] = {1.5, 2, 1250};
    Arena arena = {0};
    Column column;
    Error error;
    assert_ok(read_column(&arena, text, header, &column, &error), error);
    assert_int_equal(column.count, 3);
    assert_memory_equal(column.values, WANTED, sizeof WANTED);
    arena_free(&arena);
}

static void check_refused(const char *text, const char *header, const char *cause) {
    Arena arena = {0};
    Column column;
    Error error;
    assert_false(read_column(&arena, text, header, &column, &error));
    assert_contains(error.message, cause);
    arena_free(&arena);
}

static void forms_agree(void **state) {
    (void)state;
    check_same("hours\n1.5\n2\n1250\n", "hours");
    check_same("Hours\r\n1,5\r\n\r\n2\r\n1.250", "hours");
    check_same("Repairs, 2024\nhours\n1,5\n2\n1250\n", "hours");
    check_same("Hours\n\nunit;Hours (h)\na;1,5\nb;\nc;2\nd;1 250\n", "hours");
    check_same("time (min),time (h)\n90,1.5\n120,2\n75000,1250\n", "time (h)");
    check_same("failure,hours\npartial,1.5\naverage,2\ntotal,1250\n", "hours");
    check_same("hours\n1.5\n2\n1250\n", NULL);
    check_same("1.5\n2\n1250\n", NULL);
}

static void faults_are_placed(void **state) {
    (void)state;
    check_refused("a,hours\nx,1\ny,-2\n", "hours", ":3:2: in column 'hours', '-2' is out of range");
    check_refused("a,hours\nx,1\ny,2\nMean,1.5\n", "hours", ":4:1: in column 'a', 'Mean' sums up");
    check_refused("hours\ninf\n", "hours", ":2:1:");
    check_refused("hours\n1,250\n", "hours", "--decimal");
    check_refused("a,hours\nx,\n", "hours", "no values");
    check_refused("a,huors\nx,1\n", "hours", "did you mean 'hours'?");
    check_refused("unit,time\nx,1\n", "hours", "has 'unit', 'time', but not 'hours'");
    check_refused("time (min),time (h)\n90,1.5\n", "time", "is repeated");
    check_refused("a,b\n1,2\n", NULL, "several columns");
    check_refused("1.5 h\n2\n", NULL, ":1:1: '1.5 h' is not a number");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(forms_agree),
                                       cmocka_unit_test(faults_are_placed)};
    return cmocka_run_group_tests(tests, scratch_set_up, scratch_tear_down);
}
