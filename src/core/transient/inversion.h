// The two steps of a Laplace inversion, for callers that need the size of an answer before it.
#pragma once

#include "core/transient/transform.h"

typedef struct {
    Transform transform;
    double time;
    double saddle, height; // the x at which log(exp(x) F / t) is least, and that value
    double steady_for;     // sums must agree while the series grows by this factor, at least

    // Set by inversion_finish: its line, and an early length of its series with the sum there.
    double line, early_length, early_mean;
} Inversion;

// Finds the saddle. exp(height) is then about the answer's size, and seldom below it. The search
// ends early if that is far below the kernel's level. An Inversion must not be moved.
bool inversion_begin(Inversion *inversion, const Kernel *kernel, Work *work);

bool inversion_finish(Inversion *inversion, double *mean);

// The early mean of an inversion that has finished, from another kernel for the same process.
bool inversion_repeat(const Inversion *finished, const Kernel *kernel, Work *work, double *mean);

void inversion_free(Inversion *inversion);
