// Seeded random state diagrams that the analytic core can solve.
#pragma once

#include "base/buffer.h"

#include <stdint.h>

typedef enum {
    CLOCKS_MIXED,       // any family
    CLOCKS_EXPONENTIAL, // of the same means
    CLOCKS_WEIBULL_1,   // the same again, as Weibull clocks whose shape is a parameter
    CLOCKS_ERLANG,      // of three phases
    CLOCKS_PHASES,      // the same system again, with each phase a state and no clock
} ClockStyle;

// The same seed gives the same diagram in every style.
typedef struct {
    uint64_t seed;
    ClockStyle clocks;
    uint64_t shuffle; // if not 0, seeds other names and another order for states and moves
    bool reducible;   // leave out the ring of moves that joins all states
} RandomModel;

// Has three to eight states and two clocks, which keep their age along paths and round cycles.
// Its parameters are `unit`, which stretches time, and `rare`, which scales some rates; both are 1.
// Its measures are share = average(...), calls = entries(...) and tagged = frequency(...).
void random_model_write(Buffer *text, RandomModel model);
