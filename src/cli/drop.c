#include "cli/load.h"
#include "cli/options.h"
#include "cli/print.h"
#include "store/revision.h"

#include <inttypes.h>

static bool drop(Invocation *call, Store *store, Error *error) {
    bool whole = strchr(call->operands[0], '@') == NULL;
    Revision named;
    Revisions all;
    if (!store_begin(store, error) || !catalogue_list(store, &call->arena, &all, error))
        return false;
    if (!catalogue_find(store, &call->arena, call->operands[0], &named, error))
        return load_explain_path(call, call->operands[0], error);
    uint64_t dropped = 0;
    uint64_t latest = 0;
    for (size_t i = 0; i < all.count; i++) {
        const Revision *revision = &all.items[i];
        if (strcmp(revision->name, named.name) != 0)
            continue;
        if (!whole && revision->id != named.id)
            latest = revision->number;
        else if (revision_drop(store, revision, error))
            dropped++;
        else
            return false;
    }
    if (!store_commit(store, error))
        return false;
    if (whole)
        print_text("Dropped %s (%s).\n", named.name, phrase_plural(dropped, "revision").text);
    else
        print_text("Dropped revision %" PRIu64 " of %s.\n", named.number, named.name);
    if (latest && named.current)
        print_text("Its views now show revision %" PRIu64 ".\n", latest);
    return true;
}

static bool run(Invocation *call, Error *error) {
    Store *store = store_open(call->db, STORE_WRITE, error);
    bool ok = store && drop(call, store, error);
    store_close(store);
    return ok;
}

const Command drop_command = {
    .name = "drop",
    .operands = "NAME[@REV]",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "remove a study from a database, or one revision of it",
    .example = "sojourn drop repair_crew@1",
    .options = (const Option[]){OPTION_DB, {0}},
    .run = run,
};
