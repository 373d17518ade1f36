// The names of a database's views and tables, users' own included. They go in the arena.
#pragma once

#include "base/arena.h"
#include "lang/syntax.h"
#include "store/store.h"

typedef LIST(char *const) StoredNames;

bool names_of_all(Store *store, Arena *arena, StoredNames *names, Error *error);

// The views whose names are words of the SQL, and so on through their definitions.
bool names_of_views_in(Store *store, Arena *arena, const char *sql, StoredNames *names,
                       Error *error);
