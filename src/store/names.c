#include "store/names.h"

#include "store/sql.h"

static const char VIEWS_NAMED[] =
    "WITH RECURSIVE named(name, sql) AS (SELECT NULL, ? UNION"
    "  SELECT view.name, view.sql FROM named, sqlite_master AS view WHERE view.type = 'view' AND"
    "   ' ' || lower(named.sql) || ' ' GLOB '*[^a-z0-9_]' || lower(view.name) || '[^a-z0-9_@]*')"
    " SELECT name FROM named WHERE name IS NOT NULL";

static bool list_names(Store *store, Arena *arena, const char *query, Cells values,
                       StoredNames *names, Error *error) {
    names->items =
        sql_list(store, arena, query, values, sql_read_text, sizeof(char *), &names->count, error);
    return names->items != NULL;
}

bool names_of_all(Store *store, Arena *arena, StoredNames *names, Error *error) {
    return list_names(store, arena, "SELECT name FROM sqlite_master WHERE type != 'index'",
                      NO_CELLS, names, error);
}

bool names_of_views_in(Store *store, Arena *arena, const char *sql, StoredNames *names,
                       Error *error) {
    return list_names(store, arena, VIEWS_NAMED, CELLS(cell_text(sql)), names, error);
}
