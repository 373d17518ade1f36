// The ways to a process's mean reward at its time, which is above zero. For an integrated process
// they give the mean over [0, time]. Each is false unless it can show its accuracy.
#pragma once

#include "core/transient/process.h"
#include "core/transient/work.h"

// For processes with no general clock.
bool uniformize(const Process *process, Work *work, double *mean);
bool square(const Process *process, Work *work, double *mean);
