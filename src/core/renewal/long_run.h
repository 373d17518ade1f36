// The long run, as seen from the start. The process ends up in one of the closed classes of the
// embedded chain; within a class, the renewal-reward theorem gives what it earns per unit time.
#pragma once

#include "core/renewal/embedded.h"

typedef struct {
    Embedded embedded;
    Term *x;        // for each node of a closed class, its stationary weight there
    Term *chance;   // for each closed component, the chance of ending up in it
    Term *duration; // and its cycles' mean durations, weighted by x
} LongRun;

bool long_run_init(LongRun *run, Process *process, Error *error);
void long_run_free(LongRun *run);

Term long_run_rate(const LongRun *run, Earnings earnings);
