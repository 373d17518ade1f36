// Evaluates designs, on the grid or off it. With `uncertain` inputs a design's columns are its
// means over the sample, with the same bits as in NAME_means, and it fails if any draw does.
// Each thread needs its own.
#pragma once

#include "study/evaluator.h"

typedef struct Gauge Gauge;

// Arrays have a value for each design, and last until the gauge's next reading.
typedef struct {
    const double *const *columns; // as in an Evaluation
    const double *feasible;
    const bool *failed; // NULL if none has
} Reading;

// `draws` holds the sample to take means over, input by input; with NULL there are no means.
Gauge *gauge_new(const Study *study, const double *draws, Error *error);
void gauge_free(Gauge *gauge); // accepts NULL

// An array of SOLVER_BLOCK values for each input, to fill before a reading.
double *const *gauge_inputs(Gauge *gauge);

// Gives the first `count` designs the same inputs, for the caller to change some.
void gauge_repeat(Gauge *gauge, const double *inputs, size_t count);

bool gauge_read(Gauge *gauge, size_t model, size_t variant, size_t count, Reading *reading,
                Error *error);

// For a design of the last reading that has not failed: each requirement's margin as system_judge
// gives it, but always negative if the requirement is not met. It lasts until the next call.
const double *gauge_margins(Gauge *gauge, size_t design, Error *error);

// Judges the design of the last gauge_margins by another system with the same columns, and gives
// its margins as they are, in the same array.
const double *gauge_rejudge(Gauge *gauge, const System *system, Error *error);

// Why a design of the last reading failed. The text lasts until the next call.
const char *gauge_failure(Gauge *gauge, size_t design);

static inline bool reading_failed(const Reading *reading, size_t design) {
    return reading->failed && reading->failed[design];
}

// All of a study's systems have the same requirements.
static inline size_t study_requirement_count(const Study *study) {
    return study->models.items[0].systems[0]->requirements.count;
}
