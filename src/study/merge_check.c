#include "base/output.h"
#include "store/revision.h"
#include "study/merge.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

typedef ARRAY(MergePart) PartList;

static bool same_study(const Revision *a, const Revision *b) {
    return strcmp(a->name, b->name) == 0;
}

static bool same_text(const Revision *a, const Revision *b) {
    return same_study(a, b) && a->fingerprint == b->fingerprint;
}

static bool survey_file(Arena *arena, const char *path, PartList *list, Notes *notes,
                        Error *error) {
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return error_set(error, ERROR_INPUT, "cannot merge %s: there is no such file", path);
    Store *store = store_open(path, STORE_READ, error);
    Revisions revisions = {0};
    bool ok = store && store_begin(store, error) && catalogue_list(store, arena, &revisions, error);
    if (ok && revisions.count == 0)
        notes_add(notes, NOTE_WARNING, (Place){0}, "%s holds no studies", path);
    for (size_t i = 0; ok && i < revisions.count; i++) {
        MergePart part = {.path = path, .revision = revisions.items[i]};
        if (part.revision.current || part.revision.finished)
            ok = catalogue_shares(store, arena, &part.revision, &part.shares, error) &&
                 (part.outline = catalogue_outline(store, arena, &part.revision, error)) &&
                 (ARRAY_PUSH(list, part) || error_memory(error));
    }
    store_close(store);
    return ok;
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
        if (!same_text(&part->revision, revision))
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
    if (same_text(revision, other))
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

bool merge_survey(Arena *arena, const char *database, char *const *paths, size_t count,
                  MergeParts *parts, Notes *notes, Error *error) {
    PartList list = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        if (output_same_file(paths[i], database))
            notes_add(notes, NOTE_REMARK, (Place){0}, "%s is the database itself; passed over",
                      paths[i]);
        else
            ok = survey_file(arena, paths[i], &list, notes, error);
    }
    *parts = (MergeParts){arena_copy(arena, list.items, list.count, sizeof(MergePart)), list.count};
    free(list.items);
    if (!ok || !parts->items)
        return ok && error_memory(error);
    for (size_t i = 0; i < parts->count; i++)
        for (size_t k = 0; k < parts->count; k++)
            if (parts->items[k].revision.current &&
                !check_pair(*parts, &parts->items[i], &parts->items[k].revision,
                            parts->items[k].path, error))
                return false;
    return true;
}

static const Revision *find_match(Revisions revisions, const Revision *source) {
    for (size_t i = revisions.count; i-- > 0;)
        if (same_text(&revisions.items[i], source))
            return &revisions.items[i];
    return NULL;
}

bool merge_match(Store *store, Arena *arena, const Revision *source, Revision *target,
                 Error *error) {
    Revisions all;
    if (!catalogue_list(store, arena, &all, error))
        return false;
    *target = find_match(all, source) ? *find_match(all, source) : (Revision){0};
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

static bool check_present(Store *store, Arena *arena, const MergePart *part, const Revision *match,
                          Error *error) {
    if (match->finished)
        return true;
    const Outline *outline = catalogue_outline(store, arena, match, error);
    return outline && check_layout(part, outline, store_path(store), error);
}

// The first part of a text gives the new revision its layout. That revision is created in the open
// transaction, so that a clash of names shows.
static bool check_absent(Store *store, MergeParts parts, const MergePart *part, Error *error) {
    const MergePart *first = parts.items;
    while (first->skipped || !same_text(&first->revision, &part->revision))
        first++;
    if (first != part)
        return first->revision.finished || check_layout(part, first->outline, first->path, error);
    int64_t id;
    return store_begin(store, error) && revision_create(store, part->outline, &id, error);
}

static bool check_part(Store *store, Arena *arena, Revisions present, MergeParts parts, size_t i,
                       Notes *notes, Error *error) {
    MergePart *part = &parts.items[i];
    const Revision *match = find_match(present, &part->revision);
    if (match)
        return check_pair(parts, part, match, store_path(store), error) &&
               check_present(store, arena, part, match, error);
    // A file's revisions come in order, and end with its current one.
    size_t latest = i;
    while (!parts.items[latest].revision.current)
        latest++;
    if (find_match(present, &parts.items[latest].revision)) {
        part->skipped = true;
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
        ok = check_part(store, arena, present, parts, i, notes, error);
    store_rollback(store);
    return ok;
}

static bool same_history(const MergePart *a, const MergePart *b) {
    return a->path == b->path && same_study(&a->revision, &b->revision);
}

// Whether its file has an earlier text that is still to be merged, and did not go back to that.
static bool supersedes_pending(MergeParts parts, const MergePart *part) {
    const MergePart *end = parts.items + parts.count;
    for (const MergePart *old = part; old > parts.items && same_history(--old, part);) {
        bool pending = !old->skipped;
        for (const MergePart *later = part; later < end && same_history(later, part); later++)
            pending &= !same_text(&later->revision, &old->revision);
        if (pending)
            return true;
    }
    return false;
}

const MergePart *merge_next(MergeParts parts) {
    const MergePart *first = NULL; // will do where the files disagree about the order
    for (size_t i = 0; i < parts.count; i++) {
        const MergePart *part = &parts.items[i];
        if (part->skipped)
            continue;
        first = first ? first : part;
        bool waits = false;
        for (size_t k = 0; !waits && k < parts.count; k++)
            waits = same_text(&parts.items[k].revision, &part->revision) &&
                    supersedes_pending(parts, &parts.items[k]);
        if (!waits)
            return part;
    }
    return first;
}
