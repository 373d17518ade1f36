#include "cli/options.h"
#include "cli/print.h"
#include "study/tally.h"

static bool write_revision(Writer *writer, TableFormat format, const Revision *revision,
                           const Outline *outline, const char *shards, Error *error) {
    char status[40];
    snprintf(status, sizeof status, "%s", revision->finished ? "finished" : "unfinished");
    if (!revision->finished && format == FORMAT_TABLE)
        snprintf(status, sizeof status, "unfinished (%d%%)",
                 (int)(100 * (double)revision->counts.evaluated / (double)revision->total));
    Cell cells[] = {cell_text(revision->name),
                    cell_integer((int64_t)revision->number),
                    cell_text(status),
                    cell_integer((int64_t)outline->point_count),
                    cell_integer((int64_t)outline->models.count),
                    cell_integer((int64_t)revision->counts.evaluated),
                    cell_integer((int64_t)revision->counts.feasible),
                    cell_integer((int64_t)revision->counts.failed),
                    cell_text(shards),
                    cell_text(revision->created),
                    cell_text(revision->title)};
    return writer_row(writer, cells, error);
}

static bool describe_shards(Store *store, Arena *arena, const Revision *revision, const char **text,
                            Error *error) {
    Tally tally = {0};
    if (revision->shard_count > 1 && !tally_shards(store, arena, revision, &tally, error))
        return false;
    *text = arena_format(arena, "%u%s%s%s%s", (unsigned)revision->shard_count,
                         tally.done ? "; done: " : "", tally.done ? tally.done : "",
                         tally.begun ? "; begun: " : "", tally.begun ? tally.begun : "");
    return *text || error_memory(error);
}

static bool list(Invocation *call, Store *store, TableFormat format, Error *error) {
    static const char *const names[] = {"study",  "revision",  "status",   "points",
                                        "models", "evaluated", "feasible", "failed",
                                        "shards", "created",   "title"};
    Revisions revisions;
    if (!store_begin(store, error) || !catalogue_list(store, &call->arena, &revisions, error))
        return false;
    if (revisions.count == 0 && format == FORMAT_TABLE) {
        print_text("%s holds no studies.\n", store_path(store));
        return true;
    }
    Writer *writer = writer_open(stdout, &(WriterOptions){.format = format, .keep_rows = true},
                                 names, COUNT_OF(names), error);
    bool ok = writer != NULL;
    for (size_t i = 0; ok && i < revisions.count; i++) {
        const Revision *revision = &revisions.items[i];
        Arena arena = {0};
        const char *shards = NULL;
        const Outline *outline = catalogue_outline(store, &arena, revision, error);
        ok = outline && describe_shards(store, &arena, revision, &shards, error) &&
             write_revision(writer, format, revision, outline, shards, error);
        arena_free(&arena);
    }
    ok = ok && writer_finish(writer, error);
    writer_free(writer);
    return ok;
}

static bool run(Invocation *call, Error *error) {
    TableFormat format;
    if (!option_format(call, &format, error))
        return false;
    Store *store = store_open(option_db(call), STORE_READ, error);
    bool ok = store && list(call, store, format, error);
    store_close(store);
    return ok;
}

const Command list_command = {
    .name = "list",
    .summary = "list the studies in a database, and how far each has got",
    .details = "Each model is evaluated at every point; the counts are of those evaluations.",
    .example = "sojourn list --db results.db",
    .options = (const Option[]){OPTION_DB, OPTION_FORMAT, {0}},
    .run = run,
};
