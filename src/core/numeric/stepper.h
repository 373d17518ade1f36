// Chooses the widths of polynomial pieces, one after another, from how well each one fitted.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double width; // to try next
    double ideal; // what the last piece's width might have been; 0 at first
    int failures; // in a row
} Stepper;

// The last two terms of a fit over what is allowed: the tolerance times the least value, `slack`,
// and `noise` times the greatest value. A piece fits if this is at most 1.
double stepper_misfit(const double *values, const double *terms, size_t count, double tolerance,
                      double slack, double noise);

// Rounding in a polynomial's values is in proportion to the greatest, and can swamp those near a
// zero at either end. This is a large misfit if it does, and otherwise 0.
double stepper_overreach(const double *terms, size_t count, double tolerance, double slack);

// Both take the width that was tried, which may be less than the one proposed.
void stepper_accept(Stepper *stepper, double width, double misfit, size_t count);
void stepper_reject(Stepper *stepper, double width, double misfit, size_t count);
