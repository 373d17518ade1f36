#include "store/sql.h"
#include "store/views.h"

// Each published view carries this comment, which tells it from a user's own of the same name.
#define MARK(view, study) "'/* ' || " view " || ' belongs to the study ' || " study " || ' */'"
#define IS_OWN "type = 'view' AND instr(sql, " MARK("name", "?1") ")"

bool views_check_name(Store *store, const char *study, const char *name, Error *error) {
    Cursor *cursor = cursor_open(store,
                                 "SELECT type, name FROM sqlite_master WHERE type != 'trigger'"
                                 " AND name = ?2 COLLATE NOCASE AND NOT (" IS_OWN ")",
                                 CELLS(cell_text(study), cell_text(name)), error);
    const Cell *row = cursor_next(cursor, error);
    if (row)
        error_write(error, ERROR_INPUT,
                    "the study '%s' needs a view '%s', but %s already has the %s '%s'; "
                    "rename the study, or name another database with --db",
                    study, name, store->path, row[0].bytes, row[1].bytes);
    return cursor_close(cursor) && !row;
}

static bool withdraw(Store *store, const char *study, Error *error) {
    Buffer sql = {0};
    Cursor *cursor = cursor_open(store, "SELECT name FROM sqlite_master WHERE " IS_OWN,
                                 CELLS(cell_text(study)), error);
    for (const Cell *row; (row = cursor_next(cursor, error));) {
        buffer_add(&sql, "DROP VIEW ");
        sql_add_name(&sql, row->bytes);
        buffer_add(&sql, ";");
    }
    if (cursor_close(cursor))
        return sql_script_built(store, &sql, error);
    buffer_free(&sql);
    return false;
}

typedef struct {
    const char *name, *body;
} Publication;

static bool read_publication(Arena *arena, const Cell *row, void *item) {
    Publication *view = item;
    return sql_copy_text(arena, &row[0], &view->name) && sql_copy_text(arena, &row[1], &view->body);
}

static bool publish(Store *store, const char *study, const Publication *view, bool strict,
                    Error *error) {
    if (!views_check_name(store, study, view->name, error))
        return !strict && error->kind == ERROR_INPUT;
    Buffer sql = {0};
    buffer_add(&sql, "CREATE VIEW ");
    sql_add_name(&sql, view->name);
    buffer_format(&sql, " AS %s", view->body);
    bool ok = sql.failed ? error_memory(error) : sql_run(store, sql.text, NO_CELLS, error);
    buffer_free(&sql);
    return ok;
}

bool views_publish(Store *store, const char *study, bool strict, Error *error) {
    Arena arena = {0};
    size_t count = 0;
    const Publication *views =
        sql_list(store, &arena,
                 "SELECT name, " MARK("name", "study") " || char(10) || definition"
                                                       " FROM " PUBLISHED_VIEWS
                                                       " WHERE study = ? ORDER BY revision, number",
                 CELLS(cell_text(study)), read_publication, sizeof *views, &count, error);
    bool ok = views && withdraw(store, study, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = publish(store, study, &views[i], strict, error);
    arena_free(&arena);
    return ok;
}
