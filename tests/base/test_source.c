#include "base/array.h"
#include "base/source.h"
#include "lang/parsing.h"

#define BYTES(literal)                                                                             \
    { literal, sizeof(literal) - 1 }

static void every_way_of_saving_gives_the_same_text(void **state) {
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        BYTES("x é\ny\n"),
        BYTES("\xEF\xBB\xBFx é\r\ny\r\n"),
        BYTES("x \xE9\ry\r"),
        BYTES("\xFF\xFEx\0 \0\xE9\0\r\0\n\0y\0\n\0"),
        BYTES("x\0 \0\xE9\0\n\0y\0\n\0"),
        BYTES("\0x\0 \0\xE9\0\n\0y\0\n"),
        BYTES("x é\u2028y\v"),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Error error;
        const Source *source =
            source_from_bytes(*state, "a", files[i].bytes, files[i].size, &error);
        assert_ok(source, error);
        assert_string_equal(source->text, "x é\ny\n");
        assert_int_equal(source->size, strlen(source->text));
    }
}

static void assert_refused(Arena *arena, const char *bytes, size_t size, const char *message) {
    Error error;
    assert_null(source_from_bytes(arena, "a", bytes, size, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, message);
}

static void binary_and_huge_files_are_refused(void **state) {
    assert_refused(*state, "\177ELF\2\1\1\3\4\5", 10, "a is a binary file");
    assert_refused(*state, "model m\nstate a up\0", 19, "not text");
    char *huge = arena_allocate(*state, SOURCE_SIZE_LIMIT + 1, 1);
    require_that(huge, "out of memory");
    memset(huge, 'x', SOURCE_SIZE_LIMIT + 1);
    huge[0] = '\n';
    assert_refused(*state, huge, SOURCE_SIZE_LIMIT + 1, "the limit for a model or a study is 16");
    assert_refused(*state, huge, SOURCE_LINE_LIMIT + 2, "a:2:1: this line is too long");
    Error error;
    assert_non_null(source_from_bytes(*state, "a", huge, SOURCE_LINE_LIMIT + 1, &error));
    assert_null(source_read(*state, "/dev/zero", (Place){0}, &error));
    assert_contains(error.message, "too large");
}

static void a_missing_file_is_reported_where_it_was_named(void **state) {
    Error error;
    Place named_at = {source_of(*state, "use \"no.model\""), 4, 10};
    assert_null(source_read(*state, "no.model", named_at, &error));
    assert_contains(error.message, "test:1:5: cannot read no.model: No such file");
    assert_null(source_read(*state, "tests", (Place){0}, &error));
    assert_contains(error.message, "cannot read tests: Is a directory");
}

static void paths_are_relative_to_the_source(void **state) {
    Error error;
    const Source *source = source_read(*state, "tests/base/test_source.c", (Place){0}, &error);
    assert_ok(source, error);
    assert_string_equal(source_resolve_path(*state, source, "../a.csv"), "tests/base/../a.csv");
    assert_string_equal(source_resolve_path(*state, source, "/a.csv"), "/a.csv");
    assert_string_equal(source_resolve_path(*state, source_of(*state, ""), "a.csv"), "a.csv");
    assert_string_equal(source_resolve_path(*state, &(Source){.folder = "/"}, "a"), "/a");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_text),
        cmocka_unit_test(binary_and_huge_files_are_refused),
        cmocka_unit_test(a_missing_file_is_reported_where_it_was_named),
        cmocka_unit_test(paths_are_relative_to_the_source),
    };
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
