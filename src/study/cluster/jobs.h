// The two jobs of a submission: their scripts, and their options for sbatch.
#pragma once

#include "study/cluster/workplace.h"

typedef struct {
    const char *program, *study; // absolute
    const Outline *outline;
    uint32_t shard_count;
    uint32_t at_once;    // tasks; 0 for no limit
    size_t threads;      // of a task; 0 for the processors that Slurm gives it
    const char *decimal; // for --decimal, or NULL
    SlurmOptions options, merge_options;
} JobSpec;

// Each submits a job and records it. `shards` is a list such as "1,4-7"; `after` is ":ID:ID...",
// or empty.
bool jobs_submit_tasks(Workplace *place, const JobSpec *spec, const char *shards, Error *error);
bool jobs_submit_merge(Workplace *place, const JobSpec *spec, const char *after, Error *error);
