// The plan of the method of steps, for a process whose general clocks all have fixed times.
//
// Time is cut into equal cells that divide each of those times. Within a cell a function of the
// offset u is held as the sum of c(k) Poisson(k; pace u). Its columns are an impulse at the cell's
// start, and then the c(k). They are stored in bands.
#pragma once

#include "core/transient/large/band.h"

// The clock of a group that always fires first.
typedef struct {
    size_t cells;       // in its time
    size_t output;      // where its firings begin
    PoissonTable ticks; // of the group's own pace, during that time
    size_t *terms;      // by band: how many of those ticks matter
} Timer;

typedef struct {
    const Process *process;
    Ticks ticks;
    Timer *timers; // by group
    double pace;
    size_t cells;            // that are whole
    PoissonTable whole, cut; // the ticks in a cell, and in what is left of the time after them
    size_t bands;
    double effort; // of following it
} Timetable;

// `neglect` is about the chance of all the paths that are left out. False if the process has other
// clocks, or times with no common divisor, or far too many ticks.
bool timetable_build(Timetable *table, const Process *process, double neglect, Work *work);
