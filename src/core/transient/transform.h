// The Laplace transform of the mean reward from the start: V* = (I - K*)^-1 E*. The rows of a
// kernel are eliminated. If it counts ticks, the equations are solved by large/excursions.h
// instead.
#pragma once

#include "core/transient/large/excursions.h"

typedef struct {
    const Kernel *kernel;
    Work *work;
    Excursions excursions;

    double complex probe; // probe.h's transform at the last s, over that at the last real one
    double real_probe;

    Columns columns;
    double complex *gain;  // by row: the transform of its return through the earlier rows
    double complex *entry; // by slot
    double complex *rest, *reward, *probed, *scattered; // by row
    double *stay, *worth; // by row: a spell's time at the last real s, and the probe's reward
    bool *by_sum;
} Transform;

bool transform_prepare(Transform *transform, const Kernel *kernel, Work *work);

// NaN if a real transform or a majorant diverges, or if iteration fails.
double complex transform_at(Transform *transform, double complex s, TransformMode mode);
