// Each database holds the first points of each of its shards, so the rows that the target lacks
// are those past its own count. A row that leads among all rows also leads among the source's, so
// offering the source's new leaders to the target's gives the leaders of both.
#include "study/merge.h"

#include "store/results.h"
#include "store/revision.h"
#include "store/transfer.h"
#include "study/leaders.h"
#include "study/shard.h"

enum { BUFFERED_ROWS = 1024 };

typedef struct {
    Transfer transfer;
    Arena arena;
    Revision source, target;
    Shares offered, present;
    Shard split;
    Leaders *leaders;
    size_t list;
    Results *into;
    Rows rows;
} Merger;

static uint64_t done_in(Shares shares, uint32_t shard) {
    const Share *share = shares_find(shares, shard);
    return share ? share->done : 0;
}

static bool is_ahead(const Merger *merger, uint32_t shard) {
    return !shares_find(merger->present, shard) ||
           done_in(merger->offered, shard) > done_in(merger->present, shard);
}

static bool is_new(const Merger *merger, const Row *row) {
    uint64_t position;
    uint32_t shard = shard_locate(&merger->split, row->point, &position);
    return position >= done_in(merger->present, shard);
}

static bool write_rows(Merger *merger, Error *error) {
    bool ok = results_insert(merger->into, &merger->rows, error);
    rows_clear(&merger->rows);
    return ok;
}

static bool copy_row(void *context, const Row *row, const char *reason, Error *error) {
    Merger *merger = context;
    if (!is_new(merger, row))
        return true;
    Row *copy = rows_add(&merger->rows, 1);
    if (copy)
        memcpy(copy, row, merger->rows.row_size);
    if (!copy || (reason && !rows_set_reason(&merger->rows, copy, reason)))
        return error_memory(error);
    return merger->rows.count < BUFFERED_ROWS || write_rows(merger, error);
}

static bool offer_row(void *context, const Row *row, const char *reason, Error *error) {
    (void)reason;
    (void)error;
    Merger *merger = context;
    if (is_new(merger, row))
        leaders_offer(merger->leaders, merger->list, row);
    return true;
}

static bool scan_source(Merger *merger, RowTable table, RowVisitor *visitor, Error *error) {
    const Outline *outline = merger->transfer.outline;
    Results *from = results_open(merger->transfer.from, merger->source.id, outline, table, error);
    bool ok = from && results_scan(from, 1, outline->point_count, visitor, merger, error);
    results_close(from);
    return ok;
}

static bool copy_rows(Merger *merger, RowTable table, Error *error) {
    merger->into = results_open(merger->transfer.to, merger->target.id, merger->transfer.outline,
                                table, error);
    bool ok = merger->into && scan_source(merger, table, copy_row, error) &&
              write_rows(merger, error) &&
              (table != TABLE_FAILURES || results_trim(merger->into, FAILURES_KEPT, error));
    results_close(merger->into);
    return ok;
}

// The quick way needs rows that are all new, from a source that is no longer growing.
static bool copy_results(Merger *merger, Error *error) {
    Keep keep = merger->transfer.outline->keep;
    if (keep != KEEP_ALL && keep != KEEP_FEASIBLE)
        return true;
    for (size_t i = 0; i < merger->offered.count; i++) {
        Share share = merger->offered.items[i];
        if (share.done < share.size || done_in(merger->present, share.shard))
            return copy_rows(merger, TABLE_RESULTS, error);
    }
    Counts counts = merger->source.counts;
    return transfer_results(&merger->transfer,
                            keep == KEEP_ALL ? counts.evaluated : counts.feasible, error);
}

static bool copy_leaders(Merger *merger, Error *error) {
    const Outline *outline = merger->transfer.outline;
    if (!outline->objectives.count || outline->uncertain)
        return true;
    merger->leaders = leaders_open(merger->transfer.to, merger->target.id, outline, error);
    bool ok = merger->leaders != NULL;
    for (merger->list = 0; ok && merger->list < LEADER_LISTS; merger->list++)
        ok = scan_source(merger, leaders_list(outline, merger->list).table, offer_row, error);
    ok = ok && leaders_save(merger->leaders, error);
    leaders_close(merger->leaders);
    return ok;
}

static bool copy_progress(Merger *merger, Error *error) {
    Store *to = merger->transfer.to;
    Runs runs;
    bool ok = catalogue_runs(merger->transfer.from, &merger->arena, &merger->source, &runs, error);
    for (size_t i = 0; ok && i < runs.count; i++)
        ok = !is_ahead(merger, runs.items[i].shard) ||
             revision_save_run(to, merger->target.id, &runs.items[i], error);
    for (size_t i = 0; ok && i < merger->offered.count; i++)
        ok = !is_ahead(merger, merger->offered.items[i].shard) ||
             revision_save_share(to, merger->target.id, &merger->offered.items[i], error);
    return ok;
}

static bool add_rows(Merger *merger, uint64_t *added, Error *error) {
    Store *to = merger->transfer.to;
    const Outline *outline = merger->transfer.outline;
    if (merger->target.shard_count != merger->source.shard_count) {
        if (merger->target.counts.evaluated && !merger->source.finished)
            return true; // merge_check has seen to it that the source has no rows
        merger->target.shard_count = merger->source.shard_count;
        if (!revision_split(to, &merger->target, outline, error))
            return false;
    }
    if (!catalogue_shares(to, &merger->arena, &merger->target, &merger->present, error))
        return false;
    bool news = false;
    for (size_t i = 0; i < merger->offered.count; i++) {
        Share share = merger->offered.items[i];
        if (is_ahead(merger, share.shard))
            *added += (share.done - done_in(merger->present, share.shard)) * outline->models.count;
        news |= is_ahead(merger, share.shard);
    }
    merger->split = shard_of(outline->point_count, 1, merger->source.shard_count);
    merger->rows = rows_empty(outline->slot_count);
    return !news || (copy_results(merger, error) && copy_leaders(merger, error) &&
                     (!tables_include(outline, TABLE_FAILURES) ||
                      copy_rows(merger, TABLE_FAILURES, error)) &&
                     copy_progress(merger, error));
}

static bool find_or_create(Merger *merger, Error *error) {
    Store *to = merger->transfer.to;
    return merge_match(to, &merger->arena, &merger->source, &merger->target, error) &&
           (merger->target.id ||
            (revision_create(to, merger->transfer.outline, &merger->target.id, error) &&
             transfer_sets(&merger->transfer, error) &&
             merge_match(to, &merger->arena, &merger->source, &merger->target, error)));
}

// The file is read again, since a run may have added to it.
static bool read_source(Merger *merger, const MergePart *part, Error *error) {
    Store *from = merger->transfer.from;
    Revisions all;
    if (!store_begin(from, error) || !catalogue_list(from, &merger->arena, &all, error))
        return false;
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i].id == part->revision.id)
            merger->source = all.items[i];
    if (!merger->source.id || merger->source.fingerprint != part->revision.fingerprint ||
        merger->source.shard_count != part->revision.shard_count)
        return error_set(error, ERROR_SYSTEM, "%s has changed during the merge", part->path);
    merger->transfer.outline = part->outline;
    return catalogue_shares(from, &merger->arena, &merger->source, &merger->offered, error);
}

bool merge_part(Store *store, const MergePart *part, uint64_t *added, Error *error) {
    *added = 0;
    Merger merger = {.transfer = {.from = store_open(part->path, STORE_READ, error), .to = store}};
    merger.transfer.source = &merger.source;
    merger.transfer.target = &merger.target;
    bool ok = merger.transfer.from && read_source(&merger, part, error) &&
              transfer_connect(store, merger.transfer.from, error);
    if (ok) {
        ok = store_begin(store, error) && find_or_create(&merger, error) &&
             (merger.target.finished || add_rows(&merger, added, error));
        ok = store_end(store, ok, error);
        transfer_disconnect(store);
    }
    ok = ok && transfer_attachments(&merger.transfer, &merger.arena, error);
    store_close(merger.transfer.from);
    rows_free(&merger.rows);
    arena_free(&merger.arena);
    return ok;
}
