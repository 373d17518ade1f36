// Enters a study in a database.
#pragma once

#include "store/catalogue.h"
#include "study/study.h"

// The current revision if it is of this very study and `again` is false; else a new one, with the
// study's parameter sets and no rows as yet. `stop` may be NULL.
bool enrol_study(Store *store, Arena *arena, const Study *study, bool again, const atomic_int *stop,
                 Revision *revision, bool *is_new, Error *error);

// Refuses studies whose views would clash, with each other or with the database. Changes nothing.
bool enrol_check(Store *store, const Study *const *studies, size_t count, bool again, Error *error);
