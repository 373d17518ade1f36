#include "support/test.h"

#include "base/array.h"
#include "base/text.h"
#include "table/writer.h"

static char *render(WriterOptions options, const char *const *names, size_t columns,
                    const Cell *cells, size_t count) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    Error error;
    Writer *writer = writer_open(file, &options, names, columns, &error);
    assert_ok(writer, error);
    for (size_t at = 0; at < count; at += columns)
        assert_ok(writer_row(writer, cells + at, &error), error);
    assert_ok(writer_close(writer, true, &error), error);
    fclose(file);
    return text;
}

static void check(WriterOptions options, const char *const *names, size_t columns,
                  const Cell *cells, size_t count, const char *wanted) {
    char *text = render(options, names, columns, cells, count);
    assert_string_equal(text, wanted);
    free(text);
}

static const char *const NAMES[] = {"n", "name", "value"};

static void check_sample(WriterOptions options, const char *wanted) {
    const Cell cells[] = {
        cell_integer(1),
        cell_text("日本"),
        cell_number(0.1 + 0.2),
        cell_integer(-20),
        cell_text("a,\"b\"\n"),
        cell_number(-1234.5),
        cell_null(),
        cell_text("\x1b[2J"),
        cell_number(INFINITY),
        cell_integer(4),
        {.kind = CELL_BLOB, .bytes = "\0\xff", .size = 2},
        cell_number(NAN),
    };
    check(options, NAMES, 3, cells, COUNT_OF(cells), wanted);
}

static void tables_line_up_and_hold_no_controls(void **state) {
    (void)state;
    check_sample((WriterOptions){0}, "  n  name       value\n"
                                     "---  -------  -------\n"
                                     "  1  日本         0.3\n"
                                     "-20  a,\"b\"\\n  -1234.5\n"
                                     "     \\x1b[2J    inf\n"
                                     "  4  x'00ff'\n");
}

static void csv_is_exact(void **state) {
    (void)state;
    check_sample((WriterOptions){.format = FORMAT_CSV}, "n,name,value\n"
                                                        "1,日本,0.30000000000000004\n"
                                                        "-20,\"a,\"\"b\"\"\n\",-1234.5\n"
                                                        ",\"\x1b[2J\",inf\n"
                                                        "4,x'00ff',\n");
    check_sample((WriterOptions){.format = FORMAT_CSV, .excel = true, .decimal_comma = true},
                 "\xEF\xBB\xBFn;name;value\r\n"
                 "1;日本;0,30000000000000004\r\n"
                 "-20;\"a,\"\"b\"\"\n\";-1234,5\r\n"
                 ";\"\x1b[2J\";inf\r\n"
                 "4;x'00ff';\r\n");
}

static void json_is_exact(void **state) {
    (void)state;
    WriterOptions json = {.format = FORMAT_JSON};
    check_sample(json, "[\n"
                       "  {\"n\": 1, \"name\": \"日本\", \"value\": 0.30000000000000004},\n"
                       "  {\"n\": -20, \"name\": \"a,\\\"b\\\"\\n\", \"value\": -1234.5},\n"
                       "  {\"n\": null, \"name\": \"\\u001b[2J\", \"value\": \"inf\"},\n"
                       "  {\"n\": 4, \"name\": \"x'00ff'\", \"value\": null}\n"
                       "]\n");
    check(json, NAMES, 3, NULL, 0, "[]\n");
    check(json, (const char *[]){"a", "a"}, 2, (Cell[]){cell_text("\xff"), cell_integer(2)}, 2,
          "[\n  {\"a\": \"\\ufffd\", \"a:2\": 2}\n]\n");
}

static void formulas_are_guarded_and_numbers_are_not(void **state) {
    (void)state;
    const Cell cells[] = {cell_text("=1+1"), cell_text("+1"),    cell_text("-A1"),
                          cell_text(" @x"),  cell_text("'=1"),   cell_text("'tis"),
                          cell_text("-5"),   cell_number(-5e-9), cell_null()};
    check((WriterOptions){.format = FORMAT_CSV}, (const char *[]){"=h"}, 1, cells, COUNT_OF(cells),
          "'=h\n'=1+1\n'+1\n'-A1\n\"' @x\"\n''=1\n'tis\n-5\n-5e-09\n\"\"\n");
}

static void one_wide_row_is_turned(void **state) {
    (void)state;
    const char *const names[] = {"model", "a_name_of_thirty_nine_letters_in_length",
                                 "another_name_of_thirty_nine_letters_too"};
    const Cell cells[] = {cell_text("pair"), cell_number(120.5), cell_number(0.25)};
    check((WriterOptions){0}, names, 3, cells, 3,
          "model                                    pair\n"
          "a_name_of_thirty_nine_letters_in_length  120.5\n"
          "another_name_of_thirty_nine_letters_too    0.25\n");
}

static void wide_text_keeps_the_next_column_in_line(void **state) {
    (void)state;
    enum { WIDE = 200 };
    char wide[WIDE + 1] = {0};
    memset(wide, 'w', WIDE);
    const Cell cells[] = {cell_text(wide), cell_text("x"), cell_text("short"), cell_text("y")};
    char *text = render((WriterOptions){0}, NAMES, 2, cells, 4);
    const char *line = text;
    for (const char *first = "n-xy"; *first; first++, line = strchr(line, '\n') + 1)
        assert_int_equal(line[WIDE + 2], *first);
    free(text);
}

static void a_long_table_keeps_every_row_in_line(void **state) {
    (void)state;
    enum { ROWS = 250000 };
    Cell *cells = calloc(ROWS, sizeof *cells);
    require_that(cells, "out of memory");
    for (int i = 0; i < ROWS; i++)
        cells[i] = cell_integer(i * 10L);
    char *text = render((WriterOptions){0}, NAMES, 1, cells, ROWS);
    assert_int_equal(text_count_lines(text, strlen(text)), ROWS + 2);
    assert_int_equal(strlen(text), (ROWS + 2) * (strcspn(text, "\n") + 1));
    free(text);
    free(cells);
}

static void a_failed_write_is_reported(void **state) {
    (void)state;
    FILE *file = fopen("/dev/null", "r");
    Error error;
    Writer *writer = writer_open(file, &(WriterOptions){.target = "out.csv"}, NAMES, 3, &error);
    assert_false(writer_close(writer, true, &error));
    assert_int_equal(error.kind, ERROR_SYSTEM);
    assert_contains(error.message, "cannot write out.csv");
    fclose(file);
}

static void messages_keep_lines_but_no_controls(void **state) {
    (void)state;
    char text[64] = "";
    FILE *file = fmemopen(text, sizeof text, "w");
    text_write_safe(file, "λ\n\x07\r\xc2\x9b\x9b");
    fclose(file);
    assert_string_equal(text, "λ\n\\x07\\r\\u009b\\x9b");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_line_up_and_hold_no_controls),
        cmocka_unit_test(csv_is_exact),
        cmocka_unit_test(json_is_exact),
        cmocka_unit_test(formulas_are_guarded_and_numbers_are_not),
        cmocka_unit_test(one_wide_row_is_turned),
        cmocka_unit_test(wide_text_keeps_the_next_column_in_line),
        cmocka_unit_test(a_long_table_keeps_every_row_in_line),
        cmocka_unit_test(a_failed_write_is_reported),
        cmocka_unit_test(messages_keep_lines_but_no_controls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
