// The derivatives of a system's measures with respect to one parameter.
#pragma once

#include "model/system.h"

typedef enum {
    SLOPE_FOUND,
    SLOPE_DISCRETE,   // the parameter is a whole number, or shapes the chain
    SLOPE_PINNED,     // it cannot move alone, in either direction
    SLOPE_NOT_SMOOTH, // the measure is infinite, or has a kink or a jump here
    SLOPE_LOST,       // in numerical noise
} SlopeStatus;

typedef struct {
    SlopeStatus status;
    double derivative, error; // NaN unless it is found; `error` is an estimate
    bool one_sided;           // the parameter is at a bound
} Slope;

// `system` is built from `spec`, which has no inputs, and `columns` is its solution. Parameters
// whose defaults follow this one move with it. Sets a slope for each measure.
bool slopes_find(const SystemSpec *spec, const System *system, const double *columns,
                 size_t parameter, Slope *slopes, Error *error);
