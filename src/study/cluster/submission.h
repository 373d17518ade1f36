// Runs a study on Slurm: a job array for the shards that are neither done nor in the queue, and a
// job that merges them afterwards.
#pragma once

#include "base/notes.h"
#include "store/catalogue.h"
#include "study/cluster/jobs.h"
#include "study/study.h"

typedef struct {
    // The caller sets these, and zeroes the rest.
    Arena *arena;
    const Study *study;
    const char *database;
    JobSpec spec;

    Revision revision; // of this text in the database; its id is 0 if there is none
    Workplace place;
    SlurmQueue queue;
    uint32_t done, in_queue, to_do; // shards, before any were submitted
    bool *wanted;                   // for each shard, from 1: whether it was to do
    size_t arrays;                  // that were submitted for those
    uint64_t task_job, merge_job;   // the first of the arrays, and the merge; 0 if there is none
} Submission;

// Submits nothing if the revision is finished. Call submission_end whether or not this works.
bool submission_start(Submission *submission, Notes *notes, Error *error);

// Asks Slurm for `queue` again.
bool submission_poll(Submission *submission, Error *error);

// Once the queue is empty: reads `revision` again, and fails with the cause unless it is finished.
bool submission_conclude(Submission *submission, Error *error);

void submission_end(Submission *submission);
