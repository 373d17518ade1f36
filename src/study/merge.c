// Each database holds the first points of each of its shards, so the rows that the target lacks
// are those past its own count. A row that leads among all rows also leads among the source's, so
// offering the source's new leaders to the target's gives the leaders of both.
#include "study/merge.h"

#include "store/results.h"
#include "store/revision.h"
#include "store/transfer.h"
#include "study/leaders.h"
#include "study/weave.h"

#include <stdlib.h>
#include <sys/resource.h>

enum { BUFFERED_ROWS = 1024 };

// A few files are quickest copied one by one, without decoding their rows. More are woven.
enum { FEWEST_WOVEN = 5, MOST_WOVEN = 300 };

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
    bool weaves;
    Results *strand; // the source's results, if they are still to be woven in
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
    if (!rows_add_copy(&merger->rows, row, reason))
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

static uint64_t stored_rows(const Merger *merger) {
    Counts counts = merger->source.counts;
    return merger->transfer.outline->keep == KEEP_ALL ? counts.evaluated : counts.feasible;
}

// The quick ways need rows that are all new, from a source that is no longer growing.
static bool copy_results(Merger *merger, Error *error) {
    Keep keep = merger->transfer.outline->keep;
    if (keep != KEEP_ALL && keep != KEEP_FEASIBLE)
        return true;
    for (size_t i = 0; i < merger->offered.count; i++) {
        Share share = merger->offered.items[i];
        if (share.done < share.size || done_in(merger->present, share.shard))
            return copy_rows(merger, TABLE_RESULTS, error);
    }
    if (!merger->weaves)
        return transfer_results(&merger->transfer, stored_rows(merger), error);
    merger->strand = results_open(merger->transfer.from, merger->source.id,
                                  merger->transfer.outline, TABLE_RESULTS, error);
    return merger->strand;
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

// `first` has a strand, and so may the mergers after it.
static bool weave_strands(Merger *first, const Merger *end, Error *error) {
    const Outline *outline = first->transfer.outline;
    Results **sources = ARENA_NEW(&first->arena, Results *, first->split.count);
    uint64_t *counts = ARENA_NEW(&first->arena, uint64_t, first->split.count);
    if (!sources || !counts)
        return error_memory(error);
    for (const Merger *merger = first; merger < end; merger++)
        for (size_t i = 0; merger->strand && i < merger->offered.count; i++)
            sources[merger->offered.items[i].shard - 1] = merger->strand;
    Results *into =
        results_open(first->transfer.to, first->target.id, outline, TABLE_RESULTS, error);
    bool ok = into && weave_rows(into, sources, first->split, outline, counts, error);
    results_close(into);
    for (const Merger *merger = first; ok && merger < end; merger++) {
        uint64_t copied = 0;
        for (size_t i = 0; merger->strand && i < merger->offered.count; i++)
            copied += counts[merger->offered.items[i].shard - 1];
        ok = !merger->strand ||
             transfer_check_count(&merger->transfer, copied, stored_rows(merger), error);
    }
    return ok;
}

static bool add_parts(Store *store, Merger *mergers, MergePart *const *parts, size_t count,
                      Error *error) {
    bool ok = store_begin(store, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = find_or_create(&mergers[i], error) &&
             (mergers[i].target.finished || add_rows(&mergers[i], &parts[i]->added, error));
    size_t first = 0;
    while (first < count && !mergers[first].strand)
        first++;
    ok = ok && (first == count || weave_strands(mergers + first, mergers + count, error));
    return store_end(store, ok, error);
}

size_t merge_batch_size(size_t count) {
    enum { FILES_A_DATABASE = 3, FILES_SPARED = 32 };
    struct rlimit files;
    size_t most = MOST_WOVEN;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur < FILES_SPARED)
        return 1;
    if ((files.rlim_cur - FILES_SPARED) / FILES_A_DATABASE < most)
        most = (size_t)(files.rlim_cur - FILES_SPARED) / FILES_A_DATABASE;
    most = count < most ? count : most;
    return most < FEWEST_WOVEN ? 1 : most;
}

bool merge_parts(Store *store, MergePart *const *parts, size_t count, Error *error) {
    Merger *mergers = calloc(count, sizeof *mergers);
    if (!mergers)
        return error_memory(error);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        Merger *merger = &mergers[i];
        Store *from = store_open(parts[i]->path, STORE_READ, error);
        merger->transfer = (Transfer){from, store, &merger->source, &merger->target, NULL};
        merger->weaves = count > 1;
        ok = from && store_shrink_cache(from, error) && read_source(merger, parts[i], error);
    }
    bool connected =
        ok && count == 1 && (ok = transfer_connect(store, mergers->transfer.from, error));
    ok = ok && add_parts(store, mergers, parts, count, error);
    if (connected)
        transfer_disconnect(store);
    for (Merger *merger = mergers; merger < mergers + count; merger++) {
        ok = ok && transfer_attachments(&merger->transfer, &merger->arena, error);
        results_close(merger->strand);
        store_close(merger->transfer.from);
        rows_free(&merger->rows);
        arena_free(&merger->arena);
    }
    free(mergers);
    return ok;
}
