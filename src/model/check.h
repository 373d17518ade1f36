// Conditions that a point must meet to be evaluated, each with its message.
#pragma once

#include "base/error.h"
#include "model/formula.h"

typedef struct {
    Node node;
    double low, high; // both included; NaN always fails
    Place place;
    const char *subject; // "the rate of a -> b"
    const char *demand;  // "must be finite and not negative"
    Node shown;          // the value that the message quotes
} Check;

typedef ARRAY(Check) Checks;

static inline bool check_holds(const Check *check, double value) {
    return value >= check->low && value <= check->high;
}

// An ERROR_POINT of one line. Returns false.
bool check_fail(const Check *check, double shown, Error *error);
