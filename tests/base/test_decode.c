#include "support/test.h"

#include "base/decode.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void check(const char *bytes, size_t size, const char *wanted) {
    Buffer text = {0};
    Error error;
    assert_ok(decode_bytes("in", bytes, size, &text, &error), error);
    assert_string_equal(buffer_text(&text), wanted);
    buffer_free(&text);
}

static void check_refused(const char *bytes, size_t size, const char *cause) {
    Buffer text = {0};
    Error error;
    assert_false(decode_bytes("in", bytes, size, &text, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, cause);
    buffer_free(&text);
}

static void encodings_agree(void **state) {
    (void)state;
    check(BYTES("a é€\n"), "a é€\n");
    check(BYTES("\xEF\xBB\xBF"
                "a é€\r\n"),
          "a é€\n");
    check(BYTES("a \xE9\x80\r"), "a é€\n");
    check(BYTES("\xFF\xFE"
                "a\0 \0\xE9\0\xAC\x20\n\0"),
          "a é€\n");
    check(BYTES("a\0 \0\xE9\0\xAC\x20\n\0"), "a é€\n");
    check(BYTES("\xFE\xFF\0a\0 \0\xE9\x20\xAC\0\n"), "a é€\n");
    check(BYTES("\0a\0 \0\xE9\x20\xAC\0\n"), "a é€\n");
    check(BYTES("\xFF\xFE\0\0a\0\0\0"), "a");
    check(BYTES("\x84Ma\xDF\x93"), "„Maß“"); // its last two bytes are valid UTF-8 by chance
    check(BYTES(""), "");
    check(BYTES("\xEF\xBB\xBF"), "");
}

static void characters_and_line_ends_span_pieces(void **state) {
    (void)state;
    const struct {
        const char *start, *unit;
        size_t size;
    } forms[] = {{"", "😀\r\n", 6}, {"\xFF\xFE", "\x3D\xD8\x00\xDE\r\0\n\0x\0", 10}};
    for (size_t form = 0; form < 2; form++) {
        Buffer bytes = {0};
        Buffer wanted = {0};
        buffer_add(&bytes, forms[form].start);
        for (int i = 0; i < 80000; i++) {
            buffer_add_bytes(&bytes, forms[form].unit, forms[form].size);
            buffer_add(&bytes, form ? "" : "x");
            buffer_add(&wanted, "😀\nx");
        }
        check(bytes.text, bytes.length, wanted.text);
        buffer_free(&bytes);
        buffer_free(&wanted);
    }
}

static void the_last_byte_can_settle_the_encoding(void **state) {
    (void)state;
    Buffer bytes = {0};
    Buffer wanted = {0};
    buffer_format(&bytes, "%200000s\xE9", "");
    buffer_format(&wanted, "%200000sé", "");
    check(bytes.text, bytes.length, wanted.text);
    buffer_free(&bytes);
    buffer_free(&wanted);
}

static void what_is_not_text_is_named(void **state) {
    (void)state;
    check_refused(BYTES("PK\3\4\x14\0"), "in is an Excel workbook");
    check_refused(BYTES("SQLite format 3\0\x10"), "SQLite database");
    check_refused(BYTES("first line\nsecond\0 line\n"), "in:2: a zero byte");
    check_refused(BYTES("λ μ\n\n\xE9 and more"), "in:3: the byte 0xE9 is not UTF-8");
    check_refused(BYTES("\xEF\xBB\xBF"
                        "cut \xE2\x82"),
                  "in:1: the byte 0xE2");
    check_refused(BYTES("\xFF\xFE"
                        "a\0b"),
                  "not UTF-16LE");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_agree),
        cmocka_unit_test(characters_and_line_ends_span_pieces),
        cmocka_unit_test(the_last_byte_can_settle_the_encoding),
        cmocka_unit_test(what_is_not_text_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
