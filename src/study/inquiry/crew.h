// Threads that share out numbered tasks, each with a gauge of its own.
#pragma once

#include "study/inquiry/gauge.h"

typedef struct Crew Crew;

// `jobs` is 0 for one a processor. With `means`, the gauges take means over `uncertain` inputs.
Crew *crew_new(const Study *study, size_t jobs, bool means, Error *error);
void crew_free(Crew *crew); // accepts NULL

// The calling thread's, for work between runs.
Gauge *crew_gauge(Crew *crew);

typedef bool CrewTask(void *context, Gauge *gauge, size_t number, Error *error);

// Does tasks 0 to count - 1 in any order, and returns when all are done or one has failed.
bool crew_run(Crew *crew, size_t count, CrewTask *task, void *context, Error *error);
