#include "study/cluster/submission.h"

#include "base/buffer.h"
#include "study/enrol.h"
#include "study/tally.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { ENDING_SECONDS = 120 };

typedef enum { SHARD_TO_DO, SHARD_DONE, SHARD_IN_QUEUE } Standing;

// With `current`, an earlier revision of the same text does not count, as for `run`.
static bool read_database(Submission *submission, bool current, Shares *merged, Error *error) {
    const Outline *outline = submission->spec.outline;
    Revision *revision = &submission->revision;
    *revision = (Revision){0};
    *merged = (Shares){0};
    if (*submission->database && access(submission->database, F_OK) != 0)
        return true;
    Revision wanted = {.name = outline->name, .fingerprint = outline->fingerprint};
    Store *store = store_open(submission->database, STORE_READ, error);
    bool ok = store && store_begin(store, error) &&
              catalogue_match(store, submission->arena, &wanted, revision, error);
    if (current && !revision->current)
        *revision = (Revision){0};
    if (ok && revision->counts.evaluated)
        ok = catalogue_shares(store, submission->arena, revision, merged, error);
    store_close(store);
    return ok;
}

static bool check_split(const Submission *submission, Error *error) {
    const Revision *revision = &submission->revision;
    const char *name = submission->spec.outline->name;
    uint32_t wanted = submission->spec.shard_count;
    uint32_t recorded = submission->place.shard_count;
    if (revision->counts.evaluated && revision->shard_count != wanted)
        return error_set(error, ERROR_INPUT,
                         "%s has '%s' under way in %" PRIu32 " shard%s; give --shards %" PRIu32
                         ", or start afresh in another database with --db",
                         submission->database, name, revision->shard_count,
                         revision->shard_count == 1 ? "" : "s", revision->shard_count);
    return !recorded || recorded == wanted ||
           error_set(error, ERROR_INPUT,
                     "'%s' was submitted with --shards %" PRIu32
                     "; give that again, or cancel its jobs and remove %s to start afresh",
                     name, recorded, submission->place.shown);
}

bool submission_poll(Submission *submission, Error *error) {
    const SlurmJob *jobs = submission->place.jobs.items;
    size_t count = submission->place.jobs.count;
    submission->queue.count = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && strcmp(jobs[end].cluster, jobs[first].cluster) == 0)
            end++;
        if (!slurm_queue(jobs + first, end - first, &submission->queue, error))
            return false;
    }
    return true;
}

// A task that has just been cancelled must run again, but holds its file until it has ended.
static bool read_settled_queue(Submission *submission, Notes *notes, Error *error) {
    if (submission->place.jobs.count && !slurm_has_queue()) {
        notes_add(notes, NOTE_WARNING, (Place){0},
                  "squeue is not on the PATH, so the earlier jobs are taken to have ended");
        return true;
    }
    for (int waited = 0;; waited++) {
        if (!submission_poll(submission, error))
            return false;
        bool ending = false;
        for (size_t i = 0; i < submission->queue.count; i++)
            ending |= submission->queue.items[i].state == SLURM_ENDING;
        if (!ending || waited == ENDING_SECONDS)
            return true;
        sleep(1);
    }
}

static bool is_done(const Submission *submission, Shares merged, uint32_t shard, bool *done,
                    Error *error) {
    const Share *known = shares_find(merged, shard);
    if ((*done = known && known->done == known->size))
        return true;
    const char *path =
        arena_format(submission->arena, "%s/%" PRIu32 ".db", submission->place.shown, shard);
    if (!path)
        return error_memory(error);
    return tally_file(path, submission->spec.outline, shard, submission->spec.shard_count, done,
                      error);
}

// Counts the shards, and lists those to do as sbatch --array takes them. The files of tasks in the
// queue are left unread, since on a shared file system a reader holds up the writer.
static bool survey(Submission *submission, Shares merged, Buffer *list, Error *error) {
    uint32_t count = submission->spec.shard_count;
    Standing *standings = ARENA_NEW(submission->arena, Standing, count + 1);
    if (!standings)
        return error_memory(error);
    for (size_t i = 0; i < submission->queue.count; i++)
        if (submission->queue.items[i].task <= count)
            standings[submission->queue.items[i].task] = SHARD_IN_QUEUE;
    submission->done = submission->in_queue = submission->submitted = 0;
    for (uint32_t shard = 1; shard <= count; shard++) {
        bool done = false;
        if (standings[shard] == SHARD_IN_QUEUE)
            submission->in_queue++;
        else if (!is_done(submission, merged, shard, &done, error))
            return false;
        if (done)
            standings[shard] = SHARD_DONE;
        submission->done += done;
    }
    for (uint32_t shard = 1; shard <= count; shard++) {
        if (standings[shard] != SHARD_TO_DO)
            continue;
        uint32_t first = shard;
        while (shard < count && standings[shard + 1] == SHARD_TO_DO)
            shard++;
        buffer_format(list, "%s%" PRIu32, list->length ? "," : "", first);
        if (shard > first)
            buffer_format(list, "-%" PRIu32, shard);
    }
    return !list->failed || error_memory(error);
}

// The study enters the database now, as it would with `run`. So revisions come in the order of
// their submission, and a late merge of an earlier text does not displace this one.
static bool submit_tasks(Submission *submission, const Buffer *list, Error *error) {
    Store *store = NULL;
    bool is_new = false;
    bool ok = submission->revision.id ||
              ((store = store_open(submission->database, STORE_CREATE, error)) &&
               enrol_check(store, &submission->study, 1, false, error));
    if (ok && list->length)
        ok = jobs_submit_tasks(&submission->place, &submission->spec, list->text, error);
    if (ok && list->length) {
        submission->task_job = submission->place.jobs.items[submission->place.jobs.count - 1].id;
        submission->submitted =
            submission->spec.shard_count - submission->done - submission->in_queue;
    }
    ok = ok && (!store || enrol_study(store, submission->arena, submission->study, false, NULL,
                                      &submission->revision, &is_new, error));
    store_close(store);
    return ok;
}

static bool is_in_queue(const Submission *submission, uint64_t job) {
    for (size_t i = 0; i < submission->queue.count; i++)
        if (submission->queue.items[i].job == job)
            return true;
    return job == submission->task_job;
}

static bool submit_merge(Submission *submission, Error *error) {
    Workplace *place = &submission->place;
    bool ok = true;
    if (!place->ends_in_merge ||
        !is_in_queue(submission, place->jobs.items[place->jobs.count - 1].id)) {
        Buffer after = {0};
        for (size_t i = 0; i < place->jobs.count; i++)
            if (is_in_queue(submission, place->jobs.items[i].id))
                buffer_format(&after, ":%" PRIu64, place->jobs.items[i].id);
        ok = after.failed ? error_memory(error)
                          : jobs_submit_merge(place, &submission->spec, buffer_text(&after), error);
        buffer_free(&after);
    }
    if (ok)
        submission->merge_job = place->jobs.items[place->jobs.count - 1].id;
    return ok;
}

bool submission_start(Submission *submission, Notes *notes, Error *error) {
    Shares merged;
    if (!read_database(submission, true, &merged, error))
        return false;
    if (submission->revision.finished)
        return true;
    Buffer list = {0};
    bool ok = check_split(submission, error) && slurm_require(error) &&
              workplace_open(&submission->place, submission->arena, submission->database,
                             submission->spec.outline, error) &&
              check_split(submission, error) && read_settled_queue(submission, notes, error) &&
              survey(submission, merged, &list, error) && submit_tasks(submission, &list, error) &&
              submit_merge(submission, error);
    workplace_unlock(&submission->place);
    buffer_free(&list);
    return ok;
}

bool submission_conclude(Submission *submission, Error *error) {
    Shares merged;
    Buffer list = {0};
    bool ok = read_database(submission, false, &merged, error) &&
              (submission->revision.finished || survey(submission, merged, &list, error));
    const char *name = submission->spec.outline->name;
    const char *folder = submission->place.shown;
    if (ok && list.length)
        ok = error_set(error, ERROR_SYSTEM,
                       "'%s' is not complete; unfinished shards (of %" PRIu32 "): %.400s\n"
                       "see %s/%lu.log; submitting again runs only these",
                       name, submission->spec.shard_count, list.text, folder,
                       strtoul(list.text, NULL, 10));
    else if (ok && !submission->revision.finished)
        ok = error_set(error, ERROR_SYSTEM,
                       "the shards of '%s' are done, but their merge is not\n"
                       "see %s/merge.log; submitting again runs only the merge",
                       name, folder);
    buffer_free(&list);
    return ok;
}

void submission_end(Submission *submission) {
    workplace_close(&submission->place);
    free(submission->queue.items);
}
