// Writes the programs that shape.h describes: parameters, checks, the solution and the user's
// measures are all steps of one straight-line program.
#pragma once

#include "core/shape.h"

// ERROR_POINT means that the chain does not lend itself to recording.
Program *plan_record(Shape *shape, uint64_t zeros, Error *error);
Program *plan_pointwise(Shape *shape, Error *error);
Program *plan_gate(const Shape *shape, Error *error);

// The other columns are constant, or are inputs as they stand.
bool column_is_output(const SystemColumn *column);
