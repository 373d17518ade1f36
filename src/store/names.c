#include "store/names.h"

#include "base/array.h"
#include "store/cursor.h"

#include <stdlib.h>

static const char VIEWS_NAMED[] =
    "WITH RECURSIVE named(name, sql) AS (SELECT NULL, ? UNION"
    "  SELECT view.name, view.sql FROM named, sqlite_master AS view WHERE view.type = 'view' AND"
    "   ' ' || lower(named.sql) || ' ' GLOB '*[^a-z0-9_]' || lower(view.name) || '[^a-z0-9_@]*')"
    " SELECT name FROM named WHERE name IS NOT NULL";

// Closes the cursor.
static bool collect(Cursor *cursor, Arena *arena, StoredNames *names, Error *error) {
    ARRAY(char *) found = {0};
    bool fits = true;
    for (const Cell *row; fits && (row = cursor_next(cursor, error));) {
        char *name = arena_string(arena, row->bytes, row->size);
        fits = name && ARRAY_PUSH(&found, name);
    }
    *names =
        (StoredNames){arena_copy(arena, found.items, found.count, sizeof(char *)), found.count};
    free(found.items);
    return cursor_close(cursor) && ((fits && names->items) || error_memory(error));
}

bool names_of_all(Store *store, Arena *arena, StoredNames *names, Error *error) {
    const char *sql = "SELECT name FROM sqlite_master WHERE type != 'index'";
    return collect(cursor_open(store, sql, NO_CELLS, error), arena, names, error);
}

bool names_of_views_in(Store *store, Arena *arena, const char *sql, StoredNames *names,
                       Error *error) {
    return collect(cursor_open(store, VIEWS_NAMED, CELLS(cell_text(sql)), error), arena, names,
                   error);
}
