// Runs a program of one input on dual numbers. The arithmetic has 113 bits, so a derivative keeps
// its digits when terms cancel. Calls are differentiated by difference.h.
#pragma once

#include "core/numeric/quad.h"
#include "core/slope/difference.h"

typedef struct {
    Quad value, slope;
    double error; // of the slope, to first order
} Dual;

typedef struct {
    const Program *program;
    double room;
    Dual *nodes;
    Difference *differences; // for each call, from the last run
} DualRun;

// The input may move by `room` in the direction of its slope. False: out of memory.
bool dual_run_init(DualRun *run, const Program *program, double room);
void dual_run_free(DualRun *run);

// Fails only with ERROR_SYSTEM; an output that has no value is NaN.
bool dual_run(DualRun *run, Quad input, double slope, Dual *outputs, Error *error);
