#include "store/attachment.h"

#include "store/appender.h"
#include "store/sql.h"
#include "store/views.h"

#include <stdlib.h>

struct Attachment {
    Store *store;
    Appender *appender;
};

bool attachment_check(Store *store, const char *study, const char *suffix, Error *error) {
    if (suffix[0] != '_' || strspn(suffix, "_abcdefghijklmnopqrstuvwxyz") != strlen(suffix))
        return error_set(error, ERROR_INPUT, "'%s' cannot end the name of a view", suffix);
    Buffer name = {0};
    buffer_format(&name, "%s%s", study, suffix);
    bool ok = name.failed ? error_memory(error) : views_check_name(store, study, name.text, error);
    buffer_free(&name);
    return ok;
}

static bool enter(Store *store, const Revision *revision, const char *suffix, TableColumns columns,
                  const char *detail, Error *error) {
    TableName table = table_name(revision->id, suffix + 1);
    Buffer drop = {0};
    buffer_format(&drop, "DROP TABLE IF EXISTS %s", table.text);
    return sql_script_built(store, &drop, error) && table_create(store, table, columns, error) &&
           sql_run(store,
                   "INSERT OR REPLACE INTO sojourn_view SELECT ?1, ?2, max(number) + 1,"
                   " 'SELECT * FROM ' || ?3, 1, ?4 FROM sojourn_view WHERE revision_id = ?1",
                   CELLS(cell_integer(revision->id), cell_text(suffix), cell_text(table.text),
                         cell_text(detail)),
                   error) &&
           views_publish(store, revision->name, false, error);
}

Attachment *attachment_begin(Store *store, const Revision *revision, const char *suffix,
                             TableColumns columns, const char *detail, Error *error) {
    Attachment *attachment = calloc(1, sizeof *attachment);
    if (!attachment) {
        error_memory(error);
        return NULL;
    }
    attachment->store = store;
    if (store_begin(store, error) && attachment_check(store, revision->name, suffix, error) &&
        enter(store, revision, suffix, columns, detail, error))
        attachment->appender =
            appender_new(store, table_name(revision->id, suffix + 1), columns.count, error);
    if (attachment->appender)
        return attachment;
    attachment_end(attachment, false, error);
    return NULL;
}

bool attachment_row(Attachment *attachment, const Cell *cells, Error *error) {
    return appender_add(attachment->appender, cells, error);
}

bool attachment_end(Attachment *attachment, bool ok, Error *error) {
    if (!attachment)
        return false;
    appender_free(attachment->appender);
    ok = store_end(attachment->store, ok, error);
    free(attachment);
    return ok;
}

bool attachment_view_columns(Arena *arena, const Outline *outline, TableColumns *columns,
                             Error *error) {
    TableColumn *items = ARENA_NEW(arena, TableColumn, outline->columns.count + 4);
    if (!items)
        return error_memory(error);
    size_t count = 0;
    items[count++] = (TableColumn){"point", CELL_INTEGER};
    items[count++] = (TableColumn){"model", CELL_TEXT};
    for (size_t i = 0; i < outline->columns.count; i++)
        items[count++] =
            (TableColumn){outline->columns.items[i].name, outline->columns.items[i].type};
    items[count++] = (TableColumn){"feasible", CELL_INTEGER};
    items[count++] = (TableColumn){"error", CELL_TEXT};
    *columns = (TableColumns){items, count};
    return true;
}
