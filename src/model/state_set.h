// The states of a chain as packed whole numbers, numbered in the order met. Private to model/.
#pragma once

#include "base/array.h"
#include "base/index.h"

typedef struct {
    double low, high;
    size_t word; // where its bits are in a packed state
    unsigned shift, bits;
} StateField;

typedef struct {
    StateField *fields; // the caller sets `low` and `high`, then calls state_set_lay_out
    size_t field_count, words;
    ARRAY(uint64_t) packed;
    Index index;
} StateSet;

void state_set_lay_out(StateSet *set);
void state_set_free(StateSet *set);

// Finds the state, adding it with the next number if it is new. False: out of memory.
bool state_set_add(StateSet *set, const double *values, uint32_t *number);

double state_set_value(const StateSet *set, uint32_t number, size_t field);
