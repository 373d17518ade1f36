#include "store/appender.h"

#include "store/sql.h"

#include <stdlib.h>

struct Appender {
    Store *store;
    sqlite3_stmt *statement;
    size_t width;
};

Appender *appender_new(Store *store, TableName name, size_t width, Error *error) {
    Buffer sql = {0};
    buffer_format(&sql, "INSERT INTO %s VALUES (?", name.text);
    for (size_t i = 1; i < width; i++)
        buffer_add(&sql, ",?");
    buffer_add(&sql, ")");
    sqlite3_stmt *statement = sql_prepare_built(store, &sql, error);
    Appender *appender = statement ? malloc(sizeof *appender) : NULL;
    if (appender) {
        *appender = (Appender){store, statement, width};
    } else if (statement) {
        sqlite3_finalize(statement);
        error_memory(error);
    }
    return appender;
}

bool appender_add(Appender *appender, const Cell *cells, Error *error) {
    return sql_bind(appender->store, appender->statement, (Cells){cells, appender->width}, error) &&
           sql_step(appender->store, appender->statement, error);
}

void appender_free(Appender *appender) {
    if (appender)
        sqlite3_finalize(appender->statement);
    free(appender);
}
