// Cuts off the states that are too unlikely to change a mean at the kernel's level.
#pragma once

#include "core/transient/kernel.h"

// The bound is best if x is at least the saddle of inversion.h, and x may be raised. `size` is set
// as it is there, but for this x, so it may be much too large. The memory of what is left comes
// from the work.
//
// If `is_plain` is set, that size may be taken at its word, and the level is moved to suit it. It
// is cleared if the size is too small for that.
bool cut_off(Kernel *kernel, double *x, bool *is_plain, Work *work, Process *left, double *size);
