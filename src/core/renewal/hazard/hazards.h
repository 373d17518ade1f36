// Large regions without their rows, which hold a visit for each start and each state it reaches.
//
// Give each clock, in each state, the hazard (firings there) / (time spent there). The chain with
// those rates in the clocks' place spends the same time in each state and makes each move as
// often, and it is as sparse as the model. The hazards depend on where the clocks start, which
// depends on the hazards, so they are found by iteration.
#pragma once

#include "core/clock/push.h"
#include "core/renewal/embedded.h"
#include "core/renewal/stays.h"

// All the states in which one set of clocks runs.
typedef struct {
    uint64_t clocks;
    Stays stays;
    Push push;
    bool can_fire[1 + CLOCK_LIMIT]; // for each result of the push
} HazardGroup;

typedef struct Hazards {
    Arena arena;
    HazardGroup *groups;
    size_t group_count;
} Hazards;

// Gives each state a row of its own: a time of 1, and a first guess at each hazard. `states` are
// those that can be reached. ERROR_POINT means that hazards cannot describe this process.
bool hazards_start(Cycles *cycles, Process *process, const uint32_t *states, size_t count,
                   Error *error);
void hazards_free(Hazards *hazards);

// One step: from the time x spent at each node, and the flow that returns to the start from
// outside, the hazards that the starts would give. `amounts` has a number for each visit, and keeps
// it where nothing is known.
bool hazards_update(Embedded *embedded, const Wide *x, Wide returns, long double *amounts,
                    Error *error);

// Iterates until the hazards are right, and leaves the graph made of them. ERROR_POINT means that
// this method has no answer.
bool hazards_settle(Embedded *embedded, Error *error);
