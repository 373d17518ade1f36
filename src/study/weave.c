#include "study/weave.h"

#include <pthread.h>
#include <string.h>

enum { STRETCH_BYTES = 1 << 20, STRETCHES = 8 };

// The reader fills a ring of stretches, and ends with an empty one.
typedef struct {
    Results *const *sources;
    uint64_t *counts;
    Shard split;
    uint64_t next, last; // points
    uint64_t step;       // the most points to read at once
    Error failure;
    Rows ring[STRETCHES];

    pthread_mutex_t lock; // over all below
    pthread_cond_t changed;
    size_t filled, written;
    bool abandoned;
} Loom;

static bool keep_row(void *rows, const Row *row, const char *reason, Error *error) {
    return rows_add_copy(rows, row, reason) || error_memory(error);
}

static bool read_stretch(Loom *loom, Rows *rows) {
    while (loom->next <= loom->last && rows->count * rows->row_size < STRETCH_BYTES) {
        uint64_t position;
        uint32_t shard = shard_locate(&loom->split, loom->next, &position) - 1;
        Results *source = loom->sources[shard];
        uint64_t run = loom->split.piece - position % loom->split.piece;
        run = source && run > loom->step ? loom->step : run;
        size_t before = rows->count;
        if (source &&
            !results_scan(source, loom->next, loom->next + run - 1, keep_row, rows, &loom->failure))
            return false;
        loom->counts[shard] += rows->count - before;
        loom->next += run;
    }
    return true;
}

static void *read_all(void *context) {
    Loom *loom = context;
    for (bool more = true; more;) {
        Rows *rows = &loom->ring[loom->filled % STRETCHES];
        rows_clear(rows);
        if (!read_stretch(loom, rows))
            rows_clear(rows);
        more = rows->count > 0;
        pthread_mutex_lock(&loom->lock);
        loom->filled++;
        pthread_cond_signal(&loom->changed);
        while (more && !loom->abandoned && loom->filled == loom->written + STRETCHES)
            pthread_cond_wait(&loom->changed, &loom->lock);
        more = more && !loom->abandoned;
        pthread_mutex_unlock(&loom->lock);
    }
    return NULL;
}

static bool write_all(Loom *loom, Results *into, Error *error) {
    for (;;) {
        pthread_mutex_lock(&loom->lock);
        while (loom->written == loom->filled)
            pthread_cond_wait(&loom->changed, &loom->lock);
        pthread_mutex_unlock(&loom->lock);
        const Rows *rows = &loom->ring[loom->written % STRETCHES];
        if (!rows->count)
            return true;
        bool ok = results_insert(into, rows, error);
        pthread_mutex_lock(&loom->lock);
        loom->written++;
        loom->abandoned = !ok;
        pthread_cond_signal(&loom->changed);
        pthread_mutex_unlock(&loom->lock);
        if (!ok)
            return false;
    }
}

bool weave_rows(Results *into, Results *const *sources, Shard split, const Outline *outline,
                uint64_t *counts, Error *error) {
    Rows empty = rows_empty(outline->slot_count);
    Loom loom = {.sources = sources,
                 .counts = counts,
                 .split = split,
                 .next = 1,
                 .last = outline->point_count,
                 .step = 1 + STRETCH_BYTES / (empty.row_size * outline->models.count),
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .changed = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < STRETCHES; i++)
        loom.ring[i] = empty;
    pthread_t reader;
    int status = pthread_create(&reader, NULL, read_all, &loom);
    if (status)
        return error_set(error, ERROR_SYSTEM, "cannot start a thread: %s", strerror(status));
    bool ok = write_all(&loom, into, error);
    pthread_join(reader, NULL);
    for (size_t i = 0; i < STRETCHES; i++)
        rows_free(&loom.ring[i]);
    if (ok && loom.failure.kind != ERROR_NONE)
        *error = loom.failure;
    return ok && loom.failure.kind == ERROR_NONE;
}
