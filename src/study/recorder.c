#include "study/recorder.h"

#include "store/revision.h"
#include "study/pipeline.h"

#include <time.h>
#include <unistd.h>

static void write_now(char *text, size_t size) {
    time_t now = time(NULL);
    struct tm parts;
    if (!gmtime_r(&now, &parts) || !strftime(text, size, "%Y-%m-%dT%H:%M:%SZ", &parts))
        text[0] = '\0';
}

bool recorder_open(Recorder *recorder, Store *store, int64_t revision, const Outline *outline,
                   Share share, size_t jobs, Error *error) {
    *recorder = (Recorder){.store = store,
                           .revision = revision,
                           .outline = outline,
                           .share = share,
                           .start = share,
                           .committed = share,
                           .jobs = jobs,
                           .start_time = pipeline_clock()};
    if (gethostname(recorder->host, sizeof recorder->host - 1) != 0)
        recorder->host[0] = '\0';
    write_now(recorder->started, sizeof recorder->started);
    return (recorder->vector_path = solver_vector_path(error)) &&
           (recorder->rows = results_open(store, revision, outline, TABLE_RESULTS, error)) &&
           (recorder->failures = results_open(store, revision, outline, TABLE_FAILURES, error)) &&
           (recorder->leaders = leaders_open(store, revision, outline, error));
}

bool recorder_add(Recorder *recorder, const Batch *batch, Error *error) {
    bool sampled = batch->failures.count && recorder->share.failed < FAILURES_KEPT;
    if ((batch->rows.count || sampled) && !store_begin(recorder->store, error))
        return false;
    if (!results_insert(recorder->rows, &batch->rows, error) ||
        (sampled && !(results_insert(recorder->failures, &batch->failures, error) &&
                      results_trim(recorder->failures, FAILURES_KEPT, error))))
        return false;
    size_t lists = batch_leader_lists(recorder->outline);
    for (size_t list = 0; lists && list < LEADER_LISTS; list++) {
        const Rows *rows = &batch->leaders[list < lists ? list : 0];
        for (size_t i = 0; i < rows->count; i++)
            leaders_offer(recorder->leaders, list, rows_at(rows, i));
    }
    recorder->share.done = batch->end;
    recorder->share.feasible += batch->feasible;
    recorder->share.failed += batch->failed;
    return true;
}

bool recorder_commit(Recorder *recorder, bool last, Error *error) {
    char now[sizeof recorder->started];
    write_now(now, sizeof now);
    Share share = recorder->share;
    Share start = recorder->start;
    Run run = {.shard = share.shard,
               .first = start.done,
               .version = SOJOURN_VERSION,
               .host = recorder->host,
               .vector_path = recorder->vector_path,
               .started = recorder->started,
               .ended = last ? now : NULL,
               .jobs = recorder->jobs,
               .seconds = pipeline_clock() - recorder->start_time,
               .counts = {(share.done - start.done) * recorder->outline->models.count,
                          share.feasible - start.feasible, share.failed - start.failed}};
    Store *store = recorder->store;
    if (!store_begin(store, error) || !leaders_save(recorder->leaders, error) ||
        !revision_save_share(store, recorder->revision, &share, error) ||
        !revision_save_run(store, recorder->revision, &run, error) || !store_commit(store, error))
        return false;
    recorder->committed = share;
    return true;
}

void recorder_close(Recorder *recorder) {
    results_close(recorder->rows);
    results_close(recorder->failures);
    leaders_close(recorder->leaders);
    store_rollback(recorder->store);
}
