// The ways to a process's mean reward at its time. For an integrated process
// they give the mean over [0, time]. Each is false unless it can show its accuracy.
#pragma once

#include "core/transient/kernel.h"

// For processes with no general clock, at a time above zero.
bool uniformize(const Process *process, Work *work, double *mean);
bool square(const Process *process, Work *work, double *mean);

// For processes with general clocks.
bool renew(const Process *process, const Basis *basis, Work *work, double *mean);

// What `renew` chooses from, each at the kernel's one resolution. A mean below the kernel's level
// says no more than that. One that fails with effort to spare would fail with any.
bool invert(const Kernel *kernel, Work *work, double *mean);
bool march(const Kernel *kernel, Work *work, double *mean);
