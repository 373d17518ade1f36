// Running a study for a person: a progress bar on a terminal, and Ctrl-C handled with care.
#pragma once

#include "cli/command.h"
#include "study/runner.h"

// Runs the study unless it is done. The options give the shard and `again`; the rest is set
// here. If a signal stops it, it fails with a message on how to resume, and sets the exit
// status. Afterwards signals have their usual effect again.
bool sweep_study(Invocation *call, Store *store, const Study *study, RunOptions options,
                 RunOutcome *outcome, Error *error);

// Ends the process by the signal that stopped a sweep. After a mere exit status, a shell would go
// on with its script or loop.
_Noreturn void sweep_end_by_signal(const Invocation *call);
