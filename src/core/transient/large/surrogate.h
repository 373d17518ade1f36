// A chain with no clocks that behaves much like the process, and so guides the iteration.
//
// Each clock has a hazard in each state: its firings there over the time spent there. It only
// proposes solutions; the residual of a sweep is what accepts them.
#pragma once

#include "core/transient/large/sweep.h"

// Its equations are diagonal(j) x(j) = source(j) + the sum of rate(i, j) x(i), for the transform x
// of the time spent in each place.
typedef struct {
    const Sweep *sweep;
    int *first, *from; // by the place that a rate leads to, which is the first in its own list
    double *rate;
    uint32_t *kept_slot, *fresh_slot; // where each inflow of the ticks has its rate
    uint32_t *place;                  // by output
    double *hazard;                   // by output; 1 for the times
    double *out;                      // by place: the rate of all that leaves it
    double complex *inverse;          // of the diagonal
    double complex *x, *flows;

    double learnt_at;      // the real s of the hazards
    double *learnt_shifts; // by group
    double complex s;      // of the diagonal
    TransformMode mode;
    size_t passes; // of Gauss and Seidel, unless there are factors
    struct Factors *factors;
    bool has_learnt, has_weighed_factors;
} Surrogate;

bool surrogate_prepare(Surrogate *surrogate, const Sweep *sweep);
void surrogate_free(Surrogate *surrogate);

// Takes the hazards from the sweep's outputs at a real s.
void surrogate_learn(Surrogate *surrogate, double s);

// Follows the sweep to the s that it is tuned to.
void surrogate_tune(Surrogate *surrogate, double complex s, TransformMode mode);

// From now on solves outright, if that costs little enough.
void surrogate_strengthen(Surrogate *surrogate);

// Estimates all the fresh starts that a source leads to. `guess` is for x, or is NULL; then the
// estimate is linear in the source.
void surrogate_follow(Surrogate *surrogate, const double complex *source,
                      const double complex *guess, double complex *starts);
