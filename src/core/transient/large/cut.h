// Cuts off the states that are too unlikely to change a mean at the kernel's level.
#pragma once

#include "core/transient/kernel.h"

// The bound is best if x is the saddle of inversion.h. `size` is set as it is there, but for this
// x, so it may be much too large. With `may_raise`, a level that is plainly too low is raised. The
// memory of what is left comes from the work.
bool cut_off(Kernel *kernel, double x, bool may_raise, Work *work, Process *left, double *size);
