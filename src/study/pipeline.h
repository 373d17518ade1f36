// Worker threads that evaluate a shard, and hand its batches in order to one other thread.
#pragma once

#include "study/batch.h"
#include "study/shard.h"

typedef struct Pipeline Pipeline;

// Starts at a position in the shard. `failed` is how many rows failed before it. The shard's pieces
// must last as long as the workers.
Pipeline *pipeline_start(const Study *study, Shard shard, uint64_t position, uint64_t failed,
                         size_t jobs, Error *error);

// Waits up to `seconds` for the next batch, and sets `batch` to it or to NULL. It lasts until the
// next call. False if a worker has failed.
bool pipeline_next(Pipeline *pipeline, double seconds, const Batch **batch, Error *error);

// Ends the workers and frees everything. A block cannot be interrupted, so unless `patient` this
// waits only a moment; it then returns false, and leaves the workers running.
bool pipeline_stop(Pipeline *pipeline, bool patient);

size_t pipeline_default_jobs(void); // the processors that this process may use
double pipeline_clock(void);        // seconds
