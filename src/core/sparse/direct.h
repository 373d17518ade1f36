// The direct method: sparse elimination that never subtracts, overflows or underflows.
#pragma once

#include "core/sparse/fronts.h"

bool direct_balance(const TwoWayGraph *graph, const FrontPlan *plan, long double *x, Error *error);
