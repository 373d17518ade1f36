#include "store/attachment.h"
#include "store/cursor.h"
#include "store/format.h"
#include "store/revision.h"
#include "support/scratch.h"
#include "support/test.h"

static Store *open_new(const char *name) {
    Error error;
    Store *store = store_open(scratch_path(name), STORE_CREATE, &error);
    assert_ok(store, error);
    return store;
}

// NaN if the SQL is refused.
static double number_from(Store *store, const char *sql) {
    Error error;
    Cursor *cursor = cursor_open(store, sql, NO_CELLS, &error);
    const Cell *row = cursor_next(cursor, &error);
    double number = row ? cell_as_number(row) : NAN;
    cursor_close(cursor);
    return number;
}

static const OutlineColumn columns[] = {{.name = "n", .type = CELL_INTEGER, .axis = 0, .slot = 0},
                                        {.name = "price",
                                         .type = CELL_NUMBER,
                                         .axis = -1,
                                         .slot = -1,
                                         .constants = (double[]){2.5, NAN}},
                                        {.name = "net",
                                         .description = "after costs",
                                         .role = ROLE_MEASURE,
                                         .type = CELL_NUMBER,
                                         .axis = -1,
                                         .slot = 1}};

static const Outline outline = {
    .name = "crew",
    .path = "/crew.study",
    .text = "study crew",
    .fingerprint = UINT64_MAX - 1,
    .models = {(OutlineModel[]){{"a", NULL, "model a"}, {"b", "/b.model", "model b"}}, 2},
    .columns = {columns, 3},
    .axes = {&(OutlineAxis){AXIS_COUNT, "n", 5, 1, true}, 1},
    .objectives = {(Objective[]){{2, true}, {0, false}}, 2},
    .per = {&(size_t){0}, 1},
    .keep = KEEP_BEST,
    .keep_count = 7,
    .point_count = 5,
    .slot_count = 2};

static Revision add_revision(Store *store, Arena *arena) {
    Error error;
    Revision revision;
    assert_ok(revision_create(store, &outline, &revision.id, &error) &&
                  catalogue_find(store, arena, "CREW", &revision, &error),
              error);
    return revision;
}

static void migrations_apply_in_order_and_all_or_none(void **state) {
    (void)state;
    Store *store = open_new("migrated.db");
    Arena arena = {0};
    add_revision(store, &arena);
    Migrations migrations = format_migrations();
    double format = (double)migrations.count;
    migrations.scripts[migrations.count++] = "ALTER TABLE sojourn_revision ADD note DEFAULT 3";
    migrations.scripts[migrations.count++] = "UPDATE nowhere SET note = 2*note";
    Error error;
    assert_false(format_migrate(store, &migrations, &error));
    assert_close(number_from(store, "PRAGMA user_version"), format, 0);
    assert_true(isnan(number_from(store, "SELECT note FROM sojourn_revision")));
    migrations.scripts[migrations.count - 1] = "UPDATE sojourn_revision SET note = 2*note";
    for (int round = 0; round < 2; round++) {
        assert_ok(format_migrate(store, &migrations, &error), error);
        assert_close(number_from(store, "PRAGMA user_version"), format + 2, 0);
        assert_close(number_from(store, "SELECT note FROM sojourn_revision"), 6, 0);
    }
    store_close(store);
    assert_null(store_open(scratch_path("migrated.db"), STORE_READ, &error));
    assert_contains(error.message, "newer version");
    arena_free(&arena);
}

static void an_outline_reads_back(void **state) {
    (void)state;
    Store *store = open_new("outline.db");
    Arena arena = {0};
    Revision revision = add_revision(store, &arena);
    Error error;
    const Outline *read = catalogue_outline(store, &arena, &revision, &error);
    assert_ok(read, error);
    assert_true(read->fingerprint == outline.fingerprint && revision.total == 10);
    assert_true(read->keep == KEEP_BEST && read->keep_count == 7 && read->slot_count == 2);
    assert_true(read->axes.items[0].kind == AXIS_COUNT && read->axes.items[0].logarithmic);
    assert_true(read->objectives.items[0].column == 2 && !read->objectives.items[1].maximize);
    assert_true(read->per.count == 1 && read->columns.items[0].type == CELL_INTEGER);
    assert_true(read->columns.items[1].constants[0] == 2.5 &&
                isnan(read->columns.items[1].constants[1]));
    assert_string_equal(read->columns.items[2].description, "after costs");
    assert_string_equal(read->models.items[1].path, "/b.model");
    store_close(store);
    arena_free(&arena);
}

static void attach(Store *store, const Revision *revision, double value, bool keep) {
    Error error;
    TableColumns table = {&(TableColumn){"order", CELL_NUMBER}, 1};
    Attachment *attachment = attachment_begin(store, revision, "_optimum", table, "why", &error);
    assert_ok(attachment && attachment_row(attachment, (Cell[]){cell_number(value)}, &error),
              error);
    assert_int_equal(attachment_end(attachment, keep, &error), keep);
}

static void attachments_follow_revisions(void **state) {
    (void)state;
    Store *store = open_new("attached.db");
    Arena arena = {0};
    Error error;
    Revision first = add_revision(store, &arena);
    attach(store, &first, 1, true);
    attach(store, &first, 2, true);
    attach(store, &first, 3, false);
    assert_close(number_from(store, "SELECT sum(\"order\") FROM crew_optimum"), 2, 0);
    Revision second = add_revision(store, &arena);
    assert_true(isnan(number_from(store, "SELECT * FROM crew_optimum")));
    assert_close(number_from(store, "SELECT * FROM \"crew_optimum@1\""), 2, 0);
    Revision found;
    View view;
    assert_ok(catalogue_resolve(store, &arena, "Crew_optimum@1", &found, &view, &error), error);
    assert_string_equal(view.detail, "why");
    assert_false(catalogue_resolve(store, &arena, "crew_optimum@2", &found, &view, &error));
    assert_ok(revision_drop(store, &second, &error), error);
    assert_close(number_from(store, "SELECT * FROM crew_optimum"), 2, 0);
    assert_ok(revision_drop(store, &first, &error), error);
    assert_close(
        number_from(store, "SELECT count(*) FROM sqlite_master WHERE name GLOB '*_optimum*'"), 0,
        0);
    store_close(store);
    arena_free(&arena);
}

static void cursors_cannot_write_even_on_a_writers_connection(void **state) {
    (void)state;
    static const char *const refused[] = {"DELETE FROM sojourn_run RETURNING *",
                                          "CREATE TEMP TABLE t (a)",
                                          "ATTACH ':memory:' AS m",
                                          "PRAGMA user_version = 9",
                                          "PRAGMA journal_mode = OFF",
                                          "VACUUM",
                                          "BEGIN",
                                          "SELECT 1; SELECT 2",
                                          "SELECT \"typo\"",
                                          " -- nothing"};
    Store *store = open_new("guarded.db");
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        Error error = {0};
        assert_null(cursor_open(store, refused[i], NO_CELLS, &error));
        assert_int_equal(error.kind, ERROR_INPUT);
    }
    assert_close(number_from(store, "SELECT 0.1 + 0.2; -- exact"), 0.1 + 0.2, 0);
    store_close(store);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(migrations_apply_in_order_and_all_or_none),
        cmocka_unit_test(an_outline_reads_back),
        cmocka_unit_test(attachments_follow_revisions),
        cmocka_unit_test(cursors_cannot_write_even_on_a_writers_connection),
    };
    return cmocka_run_group_tests(tests, scratch_set_up, scratch_tear_down);
}
