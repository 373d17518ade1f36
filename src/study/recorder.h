// The writer's side of a run. A commit holds the rows, the leaders and the progress together, so
// the database always describes exactly the first `done` points of the shard.
#pragma once

#include "store/results.h"
#include "study/batch.h"

typedef struct {
    Store *store;
    int64_t revision;
    const Outline *outline;
    Share share; // with what is not yet committed
    Share start, committed;
    size_t jobs;
    const char *vector_path;
    char host[256], started[32];
    double start_time;
    Results *rows, *failures;
    Leaders *leaders;
} Recorder;

// Close the recorder even if this fails.
bool recorder_open(Recorder *recorder, Store *store, int64_t revision, const Outline *outline,
                   Share share, size_t jobs, Error *error);
bool recorder_add(Recorder *recorder, const Batch *batch, Error *error);
bool recorder_commit(Recorder *recorder, bool last, Error *error);
void recorder_close(Recorder *recorder); // rolls back what is not committed
