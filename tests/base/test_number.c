// The C library, which rounds correctly in both directions, is the reference.
#include "support/test.h"

#include "base/array.h"
#include "base/hash.h"
#include "base/number.h"

#include <float.h>
#include <stdio.h>

enum { TRIALS = 200000 };

static double from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static int significant_digits(const char *text) {
    int count = 0;
    int zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text == '0' && count > 0)
            zeros++;
        if (*text >= '1' && *text <= '9') {
            count += zeros + 1;
            zeros = 0;
        }
    }
    return count;
}

static void check_parse(const char *text) {
    double value;
    require_that(number_parse(text, strlen(text), &value), "%s is refused", text);
    require_that(double_bits(value) == double_bits(strtod(text, NULL)), "%s is misread", text);
}

static void check_shortest(double value) {
    if (!isfinite(value) || value == 0)
        return;
    char text[NUMBER_TEXT_SIZE];
    size_t length = number_format_exact(value, text);
    assert_int_equal(length, strlen(text));
    require_that(strtod(text, NULL) == value, "%a is not %s", value, text);
    check_parse(text);
    int digits = significant_digits(text);
    char other[64];
    snprintf(other, sizeof other, "%.*e", digits - 1, value);
    require_that(strtod(other, NULL) != value || strtold(other, NULL) == strtold(text, NULL),
                 "%s is nearer than %s", other, text);
    snprintf(other, sizeof other, "%.*e", digits - 2, value);
    require_that(digits == 1 || strtod(other, NULL) != value, "%s is shorter than %s", other, text);
}

static void exact_text_is_shortest_and_nearest(void **state) {
    (void)state;
    for (uint64_t i = 0; i < TRIALS; i++) {
        uint64_t random = hash_word(1, i);
        check_shortest(from_bits(random));
        check_shortest(ldexp((double)(random >> (11 + i % 53)), (int)(random % 160) - 80));
    }
    for (int power = -1074; power <= 1023; power++) {
        check_shortest(ldexp(1, power));
        check_shortest(nextafter(ldexp(1, power), 0));
        check_shortest(nextafter(ldexp(1, power), INFINITY));
    }
}

typedef struct {
    double value;
    const char *text;
} Case;

static void check_cases(size_t (*format)(double, char *), const Case *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        char text[NUMBER_TEXT_SIZE];
        assert_int_equal(format(cases[i].value, text), strlen(cases[i].text));
        assert_string_equal(text, cases[i].text);
    }
}

static void exact_layout(void **state) {
    (void)state;
    const Case cases[] = {
        {0, "0"},
        {-0.0, "-0"},
        {100, "100"},
        {-0.3, "-0.3"},
        {0.1 + 0.2, "0.30000000000000004"},
        {1e-4, "0.0001"},
        {1e-5, "1e-05"},
        {1e15, "1000000000000000"},
        {1e16, "1e+16"},
        {1e23, "1e+23"},
        {5e-324, "5e-324"},
        {0x1p-44, "5.684341886080802e-14"},
        {0x1p-24, "5.960464477539063e-08"},
        {-DBL_MAX, "-1.7976931348623157e+308"},
        {INFINITY, "inf"},
        {-INFINITY, "-inf"},
    };
    check_cases(number_format_exact, cases, COUNT_OF(cases));
}

static void rounding_keeps_what_people_need(void **state) {
    (void)state;
    const Case cases[] = {
        {-0.0, "0"},
        {2.0 / 3, "0.666667"},
        {0.9999987, "0.9999987"},
        {0.99999999912345, "0.999999999123"},
        {1 - 0x1p-53, "0.9999999999999999"},
        {1234567.8, "1234568"},
        {99999.96, "100000"},
        {3.0000001e-12, "3e-12"},
        {-1.23456789e15, "-1.23457e+15"},
        {0.1 + 0.2, "0.3"},
        {INFINITY, "inf"},
    };
    check_cases(number_format_rounded, cases, COUNT_OF(cases));
}

static void integers_match_printf(void **state) {
    (void)state;
    for (uint64_t i = 0; i < TRIALS; i++) {
        int64_t value = i ? (int64_t)hash_word(2, i) >> (i % 64) : INT64_MIN;
        char text[NUMBER_TEXT_SIZE];
        char wanted[NUMBER_TEXT_SIZE];
        assert_int_equal(number_format_integer(value, text),
                         snprintf(wanted, sizeof wanted, "%lld", (long long)value));
        assert_string_equal(text, wanted);
    }
}

static void parsing_rounds_correctly(void **state) {
    (void)state;
    char text[1200];
    for (uint64_t i = 0; i < TRIALS; i++) {
        snprintf(text, sizeof text, "%llue%d", (unsigned long long)hash_word(3, i) >> (i % 64),
                 (int)(hash_word(4, i) % 720) - 370);
        check_parse(text);
    }
    // Halfway between two doubles, and above that by a digit far behind.
    for (uint64_t i = 0; i < 2000; i++) {
        double value = from_bits(hash_word(5, i) >> 2);
        snprintf(text, sizeof text, "%.900Le", ((long double)value + nextafter(value, 9)) / 2);
        check_parse(text);
        strchr(text, 'e')[-1] = '1';
        check_parse(text);
    }
    const char *const edges[] = {"9007199254740993",
                                 "9007199254740995",
                                 ".5",
                                 "5.",
                                 "+1E+3",
                                 "-0",
                                 "0e99999999999999999999",
                                 "1e-99999999999999999999",
                                 "1.7976931348623159e308",
                                 "2.2250738585072011e-308",
                                 "000.000123",
                                 "-inf"};
    for (size_t i = 0; i < COUNT_OF(edges); i++)
        check_parse(edges[i]);
}

static void parsing_refuses_other_forms(void **state) {
    (void)state;
    const char *const texts[] = {"",   "-",  ".",   "e5",   "1e",  "1e+",      "1.2.3", "1,5",
                                 " 1", "1 ", "nan", "0x10", "--1", "infinity", "1e5.0"};
    double value;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_false(number_parse(texts[i], strlen(texts[i]), &value));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_text_is_shortest_and_nearest),
        cmocka_unit_test(exact_layout),
        cmocka_unit_test(rounding_keeps_what_people_need),
        cmocka_unit_test(integers_match_printf),
        cmocka_unit_test(parsing_rounds_correctly),
        cmocka_unit_test(parsing_refuses_other_forms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
