// What a worker hands to the writer: a stretch of a shard, evaluated and filtered by `keep`.
#pragma once

#include "study/leaders.h"
#include "study/study.h"

typedef struct {
    uint64_t begin, end;        // positions in the shard
    uint64_t feasible, failed;  // among all the rows evaluated
    bool wants_failures;        // the table of failures may not be full yet
    Rows rows;                  // for the table of results, in order
    Rows failures;              // at least the first FAILURES_KEPT, if they are wanted
    Rows leaders[LEADER_LISTS]; // those that nothing this worker has seen rules out
} Batch;

Batch batch_empty(const Outline *outline);
void batch_start(Batch *batch, uint64_t begin, bool wants_failures);
void batch_free(Batch *batch);

// How many lists of leaders a batch has. With one, it feeds both of the writer's.
size_t batch_leader_lists(const Outline *outline);

// Fills batches. Each thread has its own.
typedef struct Filler Filler;

// `threads` is as for solver_allow_threads.
Filler *filler_new(const Study *study, size_t threads, Error *error);
void filler_free(Filler *filler); // accepts NULL

// Evaluates consecutive points into the batch, and moves its end.
bool filler_add(Filler *filler, Batch *batch, uint64_t first_point, size_t count, Error *error);
bool filler_finish(Filler *filler, Batch *batch, Error *error);
