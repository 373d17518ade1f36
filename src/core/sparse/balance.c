// Chooses the method.
#include "core/sparse/balance.h"

#include "core/sparse/dense.h"
#include "core/sparse/direct.h"

enum { SMALL = 24 }; // up to this many nodes, planning costs more than it saves

static bool balance_small(const SparseGraph *graph, long double *x, Error *error) {
    size_t count = graph->node_count;
    Wide entries[SMALL * SMALL];
    Wide weights[SMALL];
    memset(entries, 0, count * count * sizeof *entries);
    for (size_t i = 0; i < count; i++)
        for (size_t e = graph->first[i]; e < graph->first[i + 1]; e++)
            entries[i * count + graph->target[e]] = wide_from_double(graph->weight[e]);
    if (!dense_balance(&(Square){entries, count, NULL}, weights))
        return error_reducible(error);
    wide_export(weights, count, x);
    return true;
}

bool sparse_balance(const SparseGraph *graph, long double *x, Error *error) {
    if (graph->node_count <= SMALL)
        return !graph->node_count || balance_small(graph, x, error);
    Arena arena = {0};
    TwoWayGraph both;
    Pattern pattern;
    FrontPlan plan;
    bool ok = graph_two_way(&arena, graph, &both, error) &&
              order_pattern(&arena, &both, &pattern, error) &&
              fronts_plan(&arena, &pattern, order_by_degree, &plan, error) &&
              direct_balance(&both, &plan, x, error);
    arena_free(&arena);
    return ok;
}
