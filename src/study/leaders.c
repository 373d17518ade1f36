#include "study/leaders.h"

#include "store/results.h"

#include <stdlib.h>

struct Leaders {
    size_t count;
    Selection *selections[LEADER_LISTS];
    Results *tables[LEADER_LISTS];
    Rows added;
    RowKeys evicted;
};

LeaderList leaders_list(const Outline *outline, size_t list) {
    return list > 0                     ? (LeaderList){TABLE_BEST, 1}
           : outline->keep == KEEP_BEST ? (LeaderList){TABLE_RESULTS, outline->keep_count}
                                        : (LeaderList){TABLE_PARETO, SELECT_FRONTIER};
}

static bool restore_row(void *selection, const Row *row, const char *reason, Error *error) {
    (void)reason;
    (void)error;
    selection_offer_row(selection, row);
    return true;
}

static bool open_list(Leaders *leaders, Store *store, int64_t revision, const Outline *outline,
                      size_t list, Error *error) {
    LeaderList plan = leaders_list(outline, list);
    Selection *selection = leaders->selections[list] = selection_new(outline, plan.size);
    if (!selection)
        return error_memory(error);
    Results *table = leaders->tables[list] =
        results_open(store, revision, outline, plan.table, error);
    return table && results_scan(table, 1, outline->point_count, restore_row, selection, error) &&
           (selection_flush(selection, &leaders->added, NULL) || error_memory(error));
}

Leaders *leaders_open(Store *store, int64_t revision, const Outline *outline, Error *error) {
    Leaders *leaders = calloc(1, sizeof *leaders);
    if (!leaders) {
        error_memory(error);
        return NULL;
    }
    leaders->count = outline->objectives.count ? LEADER_LISTS : 0;
    leaders->added = rows_empty(outline->slot_count);
    for (size_t list = 0; list < leaders->count; list++)
        if (!open_list(leaders, store, revision, outline, list, error)) {
            leaders_close(leaders);
            return NULL;
        }
    return leaders;
}

void leaders_close(Leaders *leaders) {
    if (!leaders)
        return;
    for (size_t list = 0; list < LEADER_LISTS; list++) {
        selection_free(leaders->selections[list]);
        results_close(leaders->tables[list]);
    }
    rows_free(&leaders->added);
    free(leaders->evicted.items);
    free(leaders);
}

void leaders_offer(Leaders *leaders, size_t list, const Row *row) {
    if (list < leaders->count)
        selection_offer_row(leaders->selections[list], row);
}

bool leaders_save(Leaders *leaders, Error *error) {
    for (size_t list = 0; list < leaders->count; list++) {
        if (!selection_flush(leaders->selections[list], &leaders->added, &leaders->evicted))
            return error_memory(error);
        for (size_t i = 0; i < leaders->evicted.count; i++)
            if (!results_delete(leaders->tables[list], leaders->evicted.items[i].point,
                                leaders->evicted.items[i].model, error))
                return false;
        if (!results_insert(leaders->tables[list], &leaders->added, error))
            return false;
    }
    return true;
}
