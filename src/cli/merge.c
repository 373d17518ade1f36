#include "study/merge.h"
#include "cli/options.h"
#include "cli/print.h"
#include "cli/summary.h"
#include "study/finish.h"
#include "study/tally.h"

#include <inttypes.h>

static bool warn_of_gaps(Invocation *call, Store *store, const Revision *revision, Error *error) {
    Tally tally;
    if (revision->finished)
        return true;
    if (revision->shard_count == 1) {
        print_warning("'%s' is unfinished; run the study to finish it", revision->name);
        return true;
    }
    if (!tally_shards(store, &call->arena, revision, &tally, error))
        return false;
    if (tally.missing)
        print_warning("'%s' is not complete; missing shards (of %" PRIu32 "): %s", revision->name,
                      revision->shard_count, tally.missing);
    if (tally.begun)
        print_warning("'%s' is not complete; unfinished shards (of %" PRIu32 "): %s",
                      revision->name, revision->shard_count, tally.begun);
    return true;
}

static bool conclude(Invocation *call, Store *store, const Revision *source, uint64_t added,
                     size_t files, Error *error) {
    Revision revision;
    const Outline *outline = NULL;
    if (!merge_match(store, &call->arena, source, &revision, error) ||
        !(outline = catalogue_outline(store, &call->arena, &revision, error)) ||
        !finish_revision(store, &revision, outline, NULL, error) ||
        (added && !tally_origins(store, &call->arena, &revision, NULL, &call->notes, error)))
        return false;
    print_notes(&call->notes);
    if (!call->quiet) {
        summary_heading(&revision);
        if (added)
            print_text("  merged %s from %s\n", phrase_plural(added, "evaluation").text,
                       phrase_plural(files, "file").text);
        else
            print_text("  nothing new to merge\n");
        if (revision.current && !summary_print(call, store, &revision, error))
            return false;
    }
    if (!revision.current && source->current)
        print_warning("these rows are of revision %" PRIu64
                      " of '%s', and the views show a later one",
                      revision.number, revision.name);
    if (revision.current)
        summary_flag_failures(call, &revision);
    return warn_of_gaps(call, store, &revision, error);
}

// Merges part `first` and the later ones of the same revision, and marks them as skipped.
static bool merge_revision(Invocation *call, Store *store, MergeParts parts, size_t first,
                           Error *error) {
    const Revision *revision = &parts.items[first].revision;
    MergePart **like = ARENA_NEW(&call->arena, MergePart *, parts.count);
    if (!like)
        return error_memory(error);
    size_t count = 0;
    for (size_t i = first; i < parts.count; i++)
        if (!parts.items[i].skipped && parts.items[i].revision.fingerprint == revision->fingerprint)
            like[count++] = &parts.items[i];
    for (size_t done = 0, batch; done < count; done += batch) {
        for (batch = 1; done + batch < count && like[done + batch]->revision.shard_count ==
                                                    like[done]->revision.shard_count;)
            batch++;
        batch = merge_batch_size(batch);
        if (!merge_parts(store, like + done, batch, error))
            return false;
    }
    uint64_t total = 0;
    size_t files = 0;
    for (size_t i = 0; i < count; i++) {
        like[i]->skipped = true;
        revision = like[i]->revision.current ? &like[i]->revision : revision;
        total += like[i]->added;
        files += like[i]->added > 0;
    }
    return conclude(call, store, revision, total, files, error);
}

static bool run(Invocation *call, Error *error) {
    MergeParts parts;
    Store *store = NULL;
    bool ok = merge_survey(&call->arena, call->db, call->operands, call->operand_count, &parts,
                           &call->notes, error) &&
              (store = store_open(call->db, STORE_CREATE, error)) &&
              merge_check(store, &call->arena, parts, &call->notes, error);
    print_notes(&call->notes);
    if (ok)
        store_favour_bulk(store);
    const MergePart *next;
    for (size_t done = 0; ok && (next = merge_next(parts)); done++) {
        if (done > 0 && !call->quiet)
            print_text("\n");
        ok = merge_revision(call, store, parts, (size_t)(next - parts.items), error);
    }
    store_close(store);
    return ok;
}

const Command merge_command = {
    .name = "merge",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = ANY_NUMBER,
    .summary = "add shards or whole databases to a database",
    .details =
        "Files may come in any order, at once or in turn. Merging one twice changes\nnothing.",
    .example = "sojourn merge part1.db part2.db part3.db --db results.db",
    .options = (const Option[]){OPTION_DB, OPTION_QUIET, {0}},
    .run = run,
};
