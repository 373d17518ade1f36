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

// An ERROR_POINT of one line. These return false.
bool check_fail(const Check *check, double shown, Error *error);
bool check_fail_at(Place place, const char *cause, Error *error);

// The same as an ERROR_INPUT that shows the line, for a value that was written out.
bool check_refuse(const Check *check, double shown, Error *error);

// Whether it fails at every point.
bool check_is_broken(const Check *check, const Formula *formula);

// Leaves out a check that always holds. A NULL text, like any lack of memory, fails the formula.
void checks_add(Checks *checks, Formula *formula, Check check);
