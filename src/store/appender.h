// Appends rows of cells to a table, within the caller's transaction.
#pragma once

#include "store/tables.h"

typedef struct Appender Appender;

Appender *appender_new(Store *store, TableName name, size_t width, Error *error);
bool appender_add(Appender *appender, const Cell *cells, Error *error);
void appender_free(Appender *appender); // accepts NULL
