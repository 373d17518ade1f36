// One run of the system from its start, a move at a time.
#pragma once

#include "sim/world.h"

// Sums of durations round (0.1 + 0.2 is not 0.3), so times this close, relative to their size,
// are one instant.
#define SAME_INSTANT 1e-12

typedef struct {
    uint32_t state, previous;
    long double now;    // when the state was entered
    double wait;        // from then until the next move; infinite if there is none
    int next_clock;     // that makes that move; -1 for a move at a rate
    double chance_from; // before this time, every run is the same
    double duration[CLOCK_LIMIT], remaining[CLOCK_LIMIT]; // of the running clocks, at `now`
} Path;

void path_start(Path *path, World *world);

// Makes the next move, which must exist, and stores it in `made`.
bool path_move(Path *path, World *world, Move *made, Error *error);

// The greatest age, at a time before the next move, of a running clock that has a memory.
double path_oldest_age(const Path *path, const World *world, long double time);
