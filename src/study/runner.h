// Runs a study into a database, unless it is done. A run may be stopped or killed at any moment,
// and the next one goes on from its last commit.
#pragma once

#include "store/catalogue.h"
#include "study/study.h"

typedef struct {
    uint64_t done, total; // points
    uint64_t done_before; // by earlier runs
    double seconds;
} Progress;

// Zeroed options run the whole study on every processor.
typedef struct {
    size_t jobs;
    uint32_t shard, shard_count; // from 1; both 0 for the whole study
    bool again;                  // make a new revision even if nothing has changed
    const atomic_int *stop;      // or NULL; once it is not zero, the run commits and returns
    // Or NULL. Called on the caller's thread: before any work, and then ten times a second.
    void (*report)(void *context, const Progress *progress);
    void *context;
} RunOptions;

typedef struct {
    Revision revision; // as the run leaves it
    Progress progress;
    bool is_new; // the run made the revision
    bool stopped;
    // Stopped while threads were deep in slow points. They still read the study: do not free it,
    // and leave the process by _exit.
    bool abandoned;
} RunOutcome;

// The current revision if it is of this very study, else a new one, with no rows as yet.
bool runner_revision(Store *store, Arena *arena, const Study *study, Revision *revision,
                     Error *error);

bool runner_run(Store *store, Arena *arena, const Study *study, const RunOptions *options,
                RunOutcome *outcome, Notes *notes, Error *error);
