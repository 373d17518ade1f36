#include "base/notes.h"
#include "base/suggest.h"
#include "base/text.h"
#include "support/test.h"

static Error error_in(const char *text, size_t offset, size_t length) {
    Source source = {.name = "f", .text = text, .size = strlen(text)};
    Error error;
    error_write_at(&error, (Place){&source, offset, length}, "cause %d", 1);
    return error;
}

static void an_error_marks_its_place(void **state) {
    (void)state;
    Error error = error_in("one\nλ =\tμμ + 1\nthree", 9, 4);
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_string_equal(error.message, "f:2:5: cause 1\n    λ = μμ + 1\n        ^~");
    error = error_in("ab\ncd", 2, 0);
    assert_string_equal(error.message, "f:1:3: cause 1\n    ab\n      ^");
    error = error_in("ab\ncd", 1, 4);
    assert_string_equal(error.message, "f:1:2: cause 1\n    ab\n     ^");
    error = error_in("", 0, 0);
    assert_string_equal(error.message, "f:1:1: cause 1\n    \n    ^");
    error = error_in("a\033b", 0, 1);
    assert_null(strchr(error.message, '\033'));
}

static void a_long_line_is_cut_between_characters(void **state) {
    (void)state;
    Buffer line = {0};
    for (int i = 0; i < 1000; i++)
        buffer_add(&line, i == 500 ? "xy" : "率");
    Error error = error_in(line.text, 1501, 1);
    size_t length = strlen(error.message);
    assert_contains(error.message, "f:1:502:");
    assert_contains(error.message, "率xy率");
    assert_in_range(length, 200, 400);
    assert_int_equal(text_valid_length(error.message, length), length);
    buffer_free(&line);
}

static void an_error_may_quote_itself(void **state) {
    (void)state;
    Error error;
    assert_false(error_at(&error, (Place){0}, "inner"));
    assert_false(error_set(&error, ERROR_POINT, "outer: %s", error.message));
    assert_string_equal(error.message, "outer: inner");
    assert_int_equal(error.kind, ERROR_POINT);
}

static void the_nearest_name_is_suggested(void **state) {
    (void)state;
    static const char *const names[] = {"repair_rate", "repair_time", "up", "n", "revenue"};
    static const char *const cases[][2] = {
        {"repair_rte", "; did you mean 'repair_rate'?"},
        {"repiar_time", "; did you mean 'repair_time'?"},
        {"REVENUE", "; did you mean 'revenue'?"},
        {"N", "; did you mean 'n'?"},
        {"k", ""},
        {"profit", ""},
        {"", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Suggestion suggestion = {.typed = cases[i][0]};
        for (size_t j = 0; j < COUNT_OF(names); j++)
            suggestion_offer(&suggestion, names[j]);
        assert_string_equal(suggestion_phrase(&suggestion), cases[i][1]);
    }
}

static void letters_of_any_script_count_as_one(void **state) {
    (void)state;
    Suggestion other_letter = {.typed = "λ"};
    suggestion_offer(&other_letter, "β");
    assert_null(other_letter.best);
    Suggestion other_case = {.typed = "Λ"};
    suggestion_offer(&other_case, "λ");
    assert_string_equal(suggestion_phrase(&other_case), "; did you mean 'λ'?");
    Suggestion micro = {.typed = "\u00B5"};
    suggestion_offer(&micro, "\u03BC");
    assert_contains(suggestion_phrase(&micro), "the micro sign and the Greek mu differ");
}

static void notes_are_not_repeated_and_do_not_grow_for_ever(void **state) {
    (void)state;
    Notes notes = {0};
    notes_add(NULL, NOTE_WARNING, (Place){0}, "dropped");
    notes_add(&notes, NOTE_WARNING, (Place){0}, "note 0");
    for (int i = 0; i < 150; i++)
        notes_add(&notes, NOTE_REMARK, (Place){0}, "note %d", i);
    assert_int_equal(notes.list.count, 100);
    assert_int_equal(notes.left_out, 50);
    assert_string_equal(notes.list.items[1].text, "note 1");
    notes_free(&notes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_error_marks_its_place),
        cmocka_unit_test(a_long_line_is_cut_between_characters),
        cmocka_unit_test(an_error_may_quote_itself),
        cmocka_unit_test(the_nearest_name_is_suggested),
        cmocka_unit_test(letters_of_any_script_count_as_one),
        cmocka_unit_test(notes_are_not_repeated_and_do_not_grow_for_ever),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
