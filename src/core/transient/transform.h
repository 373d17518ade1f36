// The Laplace transform of the mean reward from the start: V* = (I - K*)^-1 E*.
#pragma once

#include "core/transient/kernel.h"

typedef enum {
    TRANSFORM_REAL,     // s is real; this also chooses how each pivot is found from now on
    TRANSFORM_COMPLEX,  // by the same formulas as the last real one, so that it is analytic
    TRANSFORM_SERIES,   // the same, for a run of values up the line through the last real one
    TRANSFORM_MAJORANT, // every entry by its modulus, as if all paths were in phase
} TransformMode;

// A row's early pieces change slowly along a line of s, so their sum is interpolated in a window.
typedef struct {
    size_t count;              // of pieces; 0 if they are too few to be worth it
    double from;               // the imaginary part at which the window opens, or NaN
    double (*terms)[2][GAUSS]; // by column: the real and imaginary parts
    double window;             // its width
} Head;

typedef struct {
    const Kernel *kernel;
    Work *work;
    double complex *gain; // by row: the transform of its return through the earlier rows

    double complex *entry;         // by slot
    double complex *rest, *reward; // by row
    double complex *columns, *scattered;
    bool *by_sum;
    Head *heads;
} Transform;

bool transform_prepare(Transform *transform, const Kernel *kernel, Work *work);

// NaN if a real transform or a majorant diverges.
double complex transform_at(Transform *transform, double complex s, TransformMode mode);
