// Further results for a revision, such as its optimum. They get a view NAME + suffix, which
// follows revisions, `merge` and `drop` like the others.
#pragma once

#include "store/catalogue.h"

typedef struct {
    const char *name;
    CellKind type; // CELL_INTEGER, CELL_NUMBER or CELL_TEXT
} TableColumn;

typedef LIST(TableColumn) TableColumns;

typedef struct Attachment Attachment;

// Refuses a view's name that something else has taken; ask before long work. The suffix is an
// underscore and lower-case letters, as in "_optimum".
bool attachment_check(Store *store, const char *study, const char *suffix, Error *error);

// Starts a transaction that replaces any earlier table of that suffix. `detail` (or NULL) is kept
// for reports: the question that the table answers, say.
Attachment *attachment_begin(Store *store, const Revision *revision, const char *suffix,
                             TableColumns columns, const char *detail, Error *error);

// One cell a column. NaN is stored as NULL.
bool attachment_row(Attachment *attachment, const Cell *cells, Error *error);

// Commits if `ok`, else rolls back; then frees the attachment, which may be NULL.
bool attachment_end(Attachment *attachment, bool ok, Error *error);

// Exactly the columns of the view NAME: point, model, the outline's, feasible, error.
bool attachment_view_columns(Arena *arena, const Outline *outline, TableColumns *columns,
                             Error *error);
