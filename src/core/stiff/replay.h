// Takes the strides of a course again, as a linear map on complex starts, with each output
// weighted by exp(-s age). It is accurate for starts that are no larger than those it followed.
#pragma once

#include "core/stiff/course.h"

typedef struct {
    const Course *course;    // it kept its strides, and does not iterate
    double complex *weights; // for each term: one for each output, then its profile's last value
    Pair *rest, *term, *end;
} Replay;

bool replay_prepare(Replay *replay, const Course *course, Work *work);

// `totals` is set to each output's weight, over all states.
void replay_tune(Replay *replay, Discount discount, double complex *totals, Work *work);

// Adds to each output that is not NULL.
void replay_run(Replay *replay, const double complex *starts, double complex **outputs);

// Of one run.
double replay_effort(const Course *course);
