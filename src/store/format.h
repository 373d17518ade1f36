// The database's format is its user_version: the number of migrations that it has had.
#pragma once

#include "store/store.h"

#include <stddef.h>

enum { APPLICATION_ID = 0x536F6A6E, MIGRATION_LIMIT = 100 }; // "Sojn"

typedef struct {
    const char *scripts[MIGRATION_LIMIT]; // scripts[i] turns format i into format i + 1
    size_t count;
} Migrations;

// The files of schema/migrations/, in the order of their names.
Migrations format_migrations(void);

// 0 for an empty file. Refuses another program's, and a format past the last migration.
bool format_read(Store *store, const Migrations *migrations, size_t *format, Error *error);

// Applies the missing migrations, all or none.
bool format_migrate(Store *store, const Migrations *migrations, Error *error);
