// Values that were written out are refused at once; computed ones fail only their point.
// Private to model/.
#pragma once

#include "model/scope.h"

// Also finds the parameters that are constant, their bounds, and scope->parameters.
bool written_values_check(const System *system, Scope *scope, SystemColumn *columns, Error *error);
