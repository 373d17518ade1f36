// Answers a query that ends, at a time or when a condition holds, by independent runs.
#pragma once

#include "sim/path.h"
#include "sim/survey.h"
#include "sim/tally.h"

typedef struct {
    size_t query;
    QueryKind kind;
    double time;
    Answer answer;
    Tally tally;
    bool *traps; // the states from which a run cannot end; NULL if unknown
    bool may_be_trapped;
    uint64_t events; // of all runs
    // The run under way, which goes on at the next call.
    Path path;
    double integral;
    uint64_t run_events; // 0 if there is none
} Trial;

// The trial must be zeroed or used before. `time` is for a query that has one.
bool trial_begin(Trial *trial, const Survey *survey, size_t query, double time, Error *error);
void trial_free(Trial *trial);

// Spends about `allowance` more events, and updates the answer.
bool trial_advance(Trial *trial, World *world, uint64_t allowance, Error *error);
