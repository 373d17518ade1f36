// A timer that keeps to the calendar, such as that of a proof test: one deterministic clock runs
// from the start, and only its own firing restarts it. With M the moves on it and T its period,
//
//     p(n T + r) = p(0) (exp(Q T) M)^n exp(Q r),
//
// so any number of periods can be taken by squaring.
#pragma once

#include "core/transient/flow.h"
#include "core/transient/process.h"

typedef struct {
    double period, periods, rest; // T, n and r
    bool squares;                 // rather than take the periods one by one
    double effort;                // of one advance, roughly
} Calendar;

// False if the process has any other general clock, or a move that shifts the timer.
bool calendar_find(Calendar *calendar, const Process *process);

// The chances just after the timer fires. Returns the chance of the state `aside`, which may be
// PROCESS_LOST, and leaves that out.
double calendar_fire(const Process *process, const double *before, double *after, uint32_t aside);

// Carries a row forward to the process's time. The flow has the process's states, then the one for
// PROCESS_LOST, then any others.
bool calendar_advance(const Calendar *calendar, const Process *process, Flow *flow, double *row,
                      Work *work);
