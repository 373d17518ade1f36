// The last step of a run or a merge. It needs nothing but the database.
#pragma once

#include "store/catalogue.h"

// If every point is evaluated, works out what depends on whole samples and marks the revision as
// finished, in one transaction. `stop` may be NULL.
bool finish_revision(Store *store, Revision *revision, const Outline *outline,
                     const atomic_int *stop, Error *error);
