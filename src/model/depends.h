// What a parameter is computed from.
#pragma once

#include "model/system.h"

// Whether the parameter's value may change with the input. It errs only towards true.
bool system_parameter_depends(const System *system, size_t parameter, size_t input);
