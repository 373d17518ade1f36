#include "study/weave.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { STRETCH_BYTES = 1 << 20, STRETCHES = 8 };

typedef struct {
    uint64_t point; // of the strand's next row
    Strand *strand;
} Head;

// The reader fills a ring of stretches, and ends with an empty one.
typedef struct {
    Head *heads; // a heap, with the lowest point on top
    size_t head_count;
    Error failure;
    Rows ring[STRETCHES];

    pthread_mutex_t lock; // over all below
    pthread_cond_t changed;
    size_t filled, written;
    bool abandoned;
} Loom;

static void sift_down(Head *heads, size_t count, size_t at) {
    Head head = heads[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heads[child + 1].point < heads[child].point;
        if (head.point <= heads[child].point)
            break;
        heads[at] = heads[child];
    }
    heads[at] = head;
}

static bool find_heads(Loom *loom, Strand *const *strands, const Outline *outline, Error *error) {
    for (size_t i = loom->head_count; i-- > 0;) {
        Head *head = &loom->heads[i];
        head->strand = strands[i];
        if (!results_seek(strands[i]->rows, 1, outline->point_count, &head->point, error))
            return false;
        sift_down(loom->heads, loom->head_count, i);
    }
    return true;
}

static bool read_stretch(Loom *loom, Rows *rows) {
    Head *top = loom->heads;
    while (top->point != NO_MORE_POINTS && rows->count * rows->row_size < STRETCH_BYTES) {
        if (!results_take(top->strand->rows, rows, &top->point, &loom->failure))
            return false;
        top->strand->copied++;
        sift_down(loom->heads, loom->head_count, 0);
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

static bool weave(Loom *loom, Results *into, Error *error) {
    pthread_t reader;
    int status = pthread_create(&reader, NULL, read_all, loom);
    if (status)
        return error_set(error, ERROR_SYSTEM, "cannot start a thread: %s", strerror(status));
    bool ok = write_all(loom, into, error);
    pthread_join(reader, NULL);
    if (ok && loom->failure.kind != ERROR_NONE)
        *error = loom->failure;
    return ok && loom->failure.kind == ERROR_NONE;
}

bool weave_rows(Results *into, Strand *const *strands, size_t count, const Outline *outline,
                Error *error) {
    Loom loom = {.heads = calloc(count, sizeof(Head)),
                 .head_count = count,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .changed = PTHREAD_COND_INITIALIZER};
    if (!loom.heads)
        return error_memory(error);
    for (size_t i = 0; i < STRETCHES; i++)
        loom.ring[i] = rows_empty(outline->slot_count);
    bool ok = find_heads(&loom, strands, outline, error) && weave(&loom, into, error);
    for (size_t i = 0; i < STRETCHES; i++)
        rows_free(&loom.ring[i]);
    free(loom.heads);
    return ok;
}
