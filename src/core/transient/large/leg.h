// The fresh starts on the way from one place to the anchor: starts = sweep(starts) + source.
//
// Their sizes may be hundreds of decades apart, so each has a unit: its value at a real s, which
// bounds it on the whole line through s. A residual that is small in those units leaves a small
// relative error in the reward.
#pragma once

#include "core/transient/large/forecast.h"
#include "core/transient/large/gmres.h"
#include "core/transient/large/surrogate.h"

#define LEG_ROUGH 1e-4 // the residual of a rough solution, in each unit

// What all the legs of one kernel share. It must not be moved.
typedef struct {
    const Kernel *kernel;
    Sweep sweep;
    Surrogate surrogate;
    Gmres gmres;
    double complex *later, *spare, *followed;
    double resolution; // if it is not 0, rough solutions resolve visits that are so rare
    double ease;       // a factor on the tolerances
    double rounding;   // no residual is smaller, beside the solution
    bool is_strained;  // rounding has kept a residual well above its tolerance
    double too_long;   // if it is not 0, a rough solution that spends more time is of no use
    double longest;    // the time spent on a leg at the last real s
} Walker;

typedef struct {
    double complex *source, *starts; // by place
    double *unit;     // by place: the starts at the last real s, or what is too few to matter
    double length;    // of those starts, in those units
    double tolerance; // on the residual, beside that length; 0 until it is known
    double line;      // the real s of the units
    double solved_at; // the real s of the starts, or NaN
    Forecast forecast;
    double complex last_s; // and mode, of the solutions that it has
    TransformMode last_mode;
} Leg;

bool walker_prepare(Walker *walker, const Kernel *kernel, Work *work);
void walker_free(Walker *walker);

bool leg_prepare(Leg *leg, const Walker *walker, uint32_t from);

// Each of these needs the sweep to be tuned to s, and leaves it with the leg's outputs.

// For a real s or a majorant. False also if the sum over the paths diverges, in any part that is
// large enough to matter.
bool leg_solve_roughly(Leg *leg, Walker *walker, double complex s, TransformMode mode);

// After that at a real s, prepares for the line through it and those to its right. This one tunes
// the sweep itself.
bool leg_find_tolerance(Leg *leg, Walker *walker);

bool leg_solve(Leg *leg, Walker *walker, double complex s, TransformMode mode);

// Goes on with that, to a tolerance that is smaller by a factor.
bool leg_refine(Leg *leg, Walker *walker, double factor);

// With clocks, the length of residual at which that would stop.
double leg_goal(const Leg *leg, Walker *walker, double factor);

// Improves the starts that the leg has, until the residual has that length.
bool leg_improve(Leg *leg, Walker *walker, double enough);
