// What push.h finds, one state at a time, for a region whose moves never lead back.
//
// The running clocks that reach a state are told apart by how many ticks they have behind them, and
// under a heavy tail by the term of the decay that carries them. Nothing else of the past matters.
#pragma once

#include "core/clock/push.h"

typedef struct {
    const Push *push;
    size_t terms, size;   // of the ticks, and of those and the decay together
    long double *decayed; // the decay's weights, made to lose no chance
} Relay;

// Running clocks on their way into a state: their chance, and `size` numbers on the scale of that.
typedef struct {
    Wide chance;
    long double *ages;
} Baton;

// Paths with more ticks than it has terms have a chance below 1e-300. Its size is left at 0 if that
// takes more than `most`.
bool relay_init(Relay *relay, Push *push, size_t most, Arena *arena, Error *error);

// Adds ages that are on that scale and have that chance. Both are normal.
void baton_add(Baton *baton, size_t size, const long double *ages, Wide scale, Wide chance);

// Takes the baton and some fresh starts through a state whose rates add up to `out`. Sets the
// push's outputs, and leaves the ages of the time that is spent there. Returns the scale of both.
Wide relay_pass(const Relay *relay, Baton *baton, Wide fresh, long double out, Wide *outputs);
