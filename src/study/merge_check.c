// What a merge settles before it changes anything.
#include "base/output.h"
#include "store/revision.h"
#include "study/merge_rows.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

typedef ARRAY(MergePart) PartList;

static bool same_study(const Revision *a, const Revision *b) {
    return strcmp(a->name, b->name) == 0;
}

// Whether the checks could tell two parts apart, but for their layouts.
static bool is_like(const Revision *a, const Revision *b) {
    return a->current && b->current && revisions_share_text(a, b) &&
           a->shard_count == b->shard_count && a->finished == b->finished &&
           !a->counts.evaluated == !b->counts.evaluated;
}

// The shards of a study are many and alike. They share an outline, and only the first is checked.
static bool read_outline(Store *store, Arena *arena, const PartList *earlier, MergePart *part,
                         Error *error) {
    Arena scratch = {0};
    const Outline *outline = catalogue_outline(store, &scratch, &part->revision, error);
    for (size_t i = 0; outline && !part->repeats && i < earlier->count; i++) {
        const MergePart *other = &earlier->items[i];
        part->outline = other->outline;
        part->repeats = !other->repeats && is_like(&other->revision, &part->revision) &&
                        outline_layout(other->outline) == outline_layout(outline);
    }
    arena_free(&scratch);
    return outline && (part->repeats ||
                       (part->outline = catalogue_outline(store, arena, &part->revision, error)));
}

// Opening a file is most of what a small shard costs, so one that holds one revision is left open.
static bool survey_file(Arena *arena, const char *path, PartList *list, Notes *notes,
                        Error *error) {
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return error_set(error, ERROR_INPUT, "cannot merge %s: there is no such file", path);
    Store *store = store_open(path, STORE_READ, error);
    Revisions revisions = {0};
    bool ok = store && store_shrink_cache(store, error) && store_begin(store, error) &&
              catalogue_list(store, arena, &revisions, error);
    if (ok && revisions.count == 0)
        notes_add(notes, NOTE_WARNING, (Place){0}, "%s holds no studies", path);
    for (size_t i = 0; ok && i < revisions.count; i++) {
        MergePart part = {.path = path, .revision = revisions.items[i]};
        if (part.revision.current || part.revision.finished)
            ok = catalogue_shares(store, arena, &part.revision, &part.shares, error) &&
                 read_outline(store, arena, list, &part, error) &&
                 (ARRAY_PUSH(list, part) || error_memory(error));
    }
    if (ok && revisions.count == 1) {
        store_rollback(store);
        list->items[list->count - 1].store = store;
    } else {
        store_close(store);
    }
    return ok;
}

void merge_close(MergeParts parts) {
    for (size_t i = 0; i < parts.count; i++) {
        store_close(parts.items[i].store);
        parts.items[i].store = NULL;
    }
}

// Whether the files hold all the rows of that part's revision, or it is not split at all.
static bool is_whole(MergeParts parts, const Revision *revision, bool *whole, Error *error) {
    bool *done = calloc(revision->shard_count + 1, sizeof *done);
    if (!done)
        return error_memory(error);
    uint32_t count = 0;
    *whole = revision->shard_count == 1;
    for (size_t i = 0; i < parts.count; i++) {
        const MergePart *part = &parts.items[i];
        if (!revisions_share_text(&part->revision, revision))
            continue;
        *whole |= part->revision.finished;
        for (size_t k = 0; k < part->shares.count; k++) {
            Share share = part->shares.items[k];
            if (share.done == share.size && share.shard <= revision->shard_count &&
                !done[share.shard]) {
                done[share.shard] = true;
                count++;
            }
        }
    }
    *whole |= count == revision->shard_count;
    free(done);
    return true;
}

// A new text of a study is welcome as a new revision only if all of it is there: a stray shard is
// far more likely a mistake.
static bool check_pair(MergeParts parts, const MergePart *part, const Revision *other,
                       const char *other_path, Error *error) {
    const Revision *revision = &part->revision;
    if (!same_study(revision, other))
        return true;
    if (revisions_share_text(revision, other))
        return revision->shard_count == other->shard_count || revision->finished ||
               other->finished || !revision->counts.evaluated || !other->counts.evaluated ||
               error_set(error, ERROR_INPUT,
                         "%s has '%s' in %" PRIu32 " shards, but %s has it in %" PRIu32
                         "; shards of different splits do not fit together",
                         part->path, revision->name, revision->shard_count, other_path,
                         other->shard_count);
    bool whole = false;
    return is_whole(parts, revision, &whole, error) &&
           (whole ||
            error_set(error, ERROR_INPUT,
                      "%s holds a shard of a different '%s' than %s does: the study text, a model "
                      "or a CSV has changed between the runs; nothing was merged",
                      part->path, revision->name, other_path));
}

static bool survey_files(Arena *arena, const char *database, char *const *paths, size_t count,
                         PartList *list, Notes *notes, Error *error) {
    size_t most_open = merge_batch_size(SIZE_MAX);
    for (size_t i = 0, closed = 0; i < count; i++) {
        if (output_same_file(paths[i], database))
            notes_add(notes, NOTE_REMARK, (Place){0}, "%s is the database itself; passed over",
                      paths[i]);
        else if (!survey_file(arena, paths[i], list, notes, error))
            return false;
        // Files stay open only while there is room for all the parts at once.
        if (list->count > most_open) {
            merge_close((MergeParts){list->items + closed, list->count - closed});
            closed = list->count;
        }
    }
    return true;
}

bool merge_survey(Arena *arena, const char *database, char *const *paths, size_t count,
                  MergeParts *parts, Notes *notes, Error *error) {
    PartList list = {0};
    bool ok = survey_files(arena, database, paths, count, &list, notes, error);
    MergePart *items = arena_copy(arena, list.items, list.count, sizeof *items);
    if (!items)
        merge_close((MergeParts){list.items, list.count});
    *parts = (MergeParts){items, items ? list.count : 0};
    free(list.items);
    if (!ok || !items)
        return ok && error_memory(error);
    for (size_t i = 0; i < parts->count; i++)
        for (size_t k = 0; !parts->items[i].repeats && k < parts->count; k++)
            if (parts->items[k].revision.current && !parts->items[k].repeats &&
                !check_pair(*parts, &parts->items[i], &parts->items[k].revision,
                            parts->items[k].path, error))
                return false;
    return true;
}

static bool check_layout(const MergePart *part, const Outline *target, const char *path,
                         Error *error) {
    return outline_layout(part->outline) == outline_layout(target) ||
           error_set(error, ERROR_INPUT,
                     "%s and %s hold '%s' from versions of Sojourn that lay out its rows "
                     "differently; run all its shards with one version",
                     part->path, path, part->revision.name);
}

// Missing views are restored in the open transaction, so that a clash of names shows.
static bool check_present(Store *store, Arena *arena, const MergePart *part, const Revision *match,
                          Error *error) {
    if (!store_begin(store, error) || !revision_restore_views(store, match, error))
        return false;
    if (match->finished)
        return true;
    const Outline *outline = catalogue_outline(store, arena, match, error);
    return outline && check_layout(part, outline, store_path(store), error);
}

// The first part of a text gives the new revision its layout. That revision is created in the open
// transaction, so that a clash of names shows.
static bool check_absent(Store *store, MergeParts parts, const MergePart *part, Error *error) {
    const MergePart *first = parts.items;
    while (first->settled || !revisions_share_text(&first->revision, &part->revision))
        first++;
    if (first != part)
        return first->revision.finished || check_layout(part, first->outline, first->path, error);
    int64_t id;
    return store_begin(store, error) && revision_create(store, part->outline, &id, error);
}

static bool check_part(Store *store, Arena *arena, Revisions present, MergeParts parts, size_t i,
                       Notes *notes, Error *error) {
    MergePart *part = &parts.items[i];
    const Revision *match = revisions_find(present, &part->revision);
    if (match)
        return check_pair(parts, part, match, store_path(store), error) &&
               check_present(store, arena, part, match, error);
    // A file's revisions come in order, and end with its current one.
    size_t latest = i;
    while (!parts.items[latest].revision.current)
        latest++;
    if (revisions_find(present, &parts.items[latest].revision)) {
        part->settled = true;
        notes_add(notes, NOTE_REMARK, (Place){0},
                  "%s@%" PRIu64 " in %s is left out: it would displace its own successor",
                  part->revision.name, part->revision.number, part->path);
        return true;
    }
    for (size_t k = 0; k < present.count; k++)
        if (present.items[k].current &&
            !check_pair(parts, part, &present.items[k], store_path(store), error))
            return false;
    return check_absent(store, parts, part, error);
}

bool merge_check(Store *store, Arena *arena, MergeParts parts, Notes *notes, Error *error) {
    Revisions present;
    bool ok = catalogue_list(store, arena, &present, error);
    for (size_t i = 0; ok && i < parts.count; i++)
        ok = parts.items[i].repeats || check_part(store, arena, present, parts, i, notes, error);
    store_rollback(store);
    return ok;
}
