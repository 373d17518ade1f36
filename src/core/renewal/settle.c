// The iteration for the hazards. Each step solves the chain of the present hazards outright, so
// slow mixing and stiffness do not hold it back; what it iterates on is only each clock's age
// given the state. It ends when the hazards reproduce themselves to rounding, and an accelerated
// step has moved no state's weight either.
#include "core/renewal/hazards.h"

#include "core/sparse/anderson.h"
#include "core/sparse/balance.h"

#include <stdlib.h>

#define HAZARD_TOLERANCE 1e-13
#define WEIGHT_TOLERANCE 2e-11
#define NEAR 0.5 // smaller changes can be extrapolated
// In rough nanoseconds for each node and edge: the making of a graph, and the allowance.
#define GRAPH_WORK 100.0
#define ALLOWED_WORK 1e5
#define LEAST_ALLOWANCE 2e10
#define MOST_ALLOWANCE 3e11
enum {
    MOST_STEPS = 400,
    DEEP = 1120, // a weight this many halvings below the largest cannot show in a double
    RISE = 200,  // doublings that make a well of a slope
};

typedef struct {
    Embedded *embedded;
    Arena arena;
    const uint32_t *nodes; // of the closed class
    size_t count;
    uint32_t *number; // of each of those nodes among them
    SparseMemory memory;
    Wide *weights, *earlier; // in that numbering
    size_t heaviest;
    Wide *x;                     // for each node of the graph
    long double *before, *after; // for each visit
    Anderson anderson;
} Settling;

static bool weigh(Settling *s, Error *error) {
    Graph graph = {0};
    for (size_t i = 0; i < s->count; i++)
        graph_copy_node(&graph, &s->embedded->graph, NULL, s->nodes[i], s->number);
    double *rates = calloc(graph.weight.count + 1, sizeof *rates);
    bool ok = (rates && !graph.failed) || error_memory(error);
    for (size_t edge = 0; ok && edge < graph.weight.count; edge++) {
        rates[edge] = graph.weight.items[edge].number;
        ok = isfinite(rates[edge]) || error_set(error, ERROR_POINT, "a hazard is too large");
    }
    memcpy(s->earlier, s->weights, s->count * sizeof *s->weights);
    SparseGraph sparse = {s->count, graph.first.items, graph.target.items, rates};
    ok = ok && sparse_rebalance(&sparse, &s->memory, s->weights, error);
    for (size_t i = 0; ok && i < s->count; i++) {
        s->x[s->nodes[i]] = s->weights[i];
        if (s->weights[i].exponent > s->weights[s->heaviest].exponent)
            s->heaviest = i;
    }
    free(rates);
    graph_free(&graph);
    return ok;
}

static int64_t depth_of(const Settling *s, Wide weight) {
    return s->weights[s->heaviest].exponent - weight.exponent;
}

// Down a long steep slope, hazards settle a few states a step, and they cannot matter there
// unless the slope leads to another well. This looks for a way to every node that never climbs
// far out of the deep.
static bool find_hidden_well(const Settling *s, bool *found, Error *error) {
    const Graph *graph = &s->embedded->graph;
    uint32_t *queue = calloc(s->count + 1, sizeof *queue);
    // For each node that has been reached, 1 + the greatest depth on the way there.
    int64_t *lowest = calloc(graph_size(graph) + 1, sizeof *lowest);
    bool ok = (queue && lowest) || error_memory(error);
    size_t count = ok;
    if (ok)
        lowest[queue[0] = s->nodes[s->heaviest]] = 1;
    for (size_t head = 0; head < count; head++) {
        uint32_t from = queue[head];
        for (size_t edge = graph->first.items[from]; edge < graph->first.items[from + 1]; edge++) {
            uint32_t to = graph->target.items[edge];
            int64_t depth = 1 + depth_of(s, s->x[to]);
            if (lowest[to] || (lowest[from] > DEEP && depth < lowest[from] - RISE))
                continue;
            lowest[to] = depth > lowest[from] ? depth : lowest[from];
            queue[count++] = to;
        }
    }
    *found = count < s->count;
    free(queue);
    free(lowest);
    return ok;
}

// A total until the stop is a ratio to the stop's weight, so it may count states as deep as that.
static int64_t deepest_that_shows(const Settling *s) {
    const Embedded *embedded = s->embedded;
    const System *system = embedded->process->chain->system;
    for (size_t query = 0; embedded->stopped && query < system->queries.count; query++)
        if (system->queries.items[query].kind == QUERY_TOTAL_UNTIL)
            return depth_of(s, s->x[embedded->stopped]) + DEEP;
    return DEEP;
}

// The largest relative change of a weight, beside the heaviest.
static double weights_moved(const Settling *s, int64_t deepest) {
    double largest = 0;
    for (size_t i = 0; i < s->count; i++)
        if (depth_of(s, s->weights[i]) <= deepest)
            largest =
                fmax(largest,
                     fabs(1 - wide_ratio(wide_product(s->weights[i], s->earlier[s->heaviest]),
                                         wide_product(s->earlier[i], s->weights[s->heaviest]))));
    return largest;
}

// Deep hazards take their new values, but do not count as changed.
static void excuse_deep_nodes(Settling *s, int64_t deepest) {
    const Embedded *embedded = s->embedded;
    for (size_t i = 0; i < s->count; i++) {
        uint32_t state = embedded->state_of.items[s->nodes[i]];
        if (state == STOPPED || depth_of(s, s->weights[i]) <= deepest)
            continue;
        VisitRange row = embedded->cycles.rows[state];
        memcpy(s->before + row.first, s->after + row.first, row.count * sizeof *s->after);
    }
}

static bool step(Settling *s, bool *settled, Error *error) {
    Cycles *cycles = &s->embedded->cycles;
    for (size_t i = 0; i < cycles->visits.count; i++)
        s->before[i] = s->after[i] = cycles->visits.items[i].amount.number;
    bool has_well;
    if (!weigh(s, error) || !find_hidden_well(s, &has_well, error) ||
        !hazards_update(s->embedded, s->x, s->after, error))
        return false;
    int64_t deepest = has_well ? INT64_MAX : deepest_that_shows(s);
    excuse_deep_nodes(s, deepest);
    double change = anderson_observe(&s->anderson, s->before, s->after);
    *settled = change <= HAZARD_TOLERANCE && weights_moved(s, deepest) <= WEIGHT_TOLERANCE;
    if (change <= NEAR)
        anderson_correct(&s->anderson, s->after);
    else
        anderson_forget(&s->anderson);
    for (size_t i = 0; i < cycles->visits.count; i++)
        cycles->visits.items[i].amount = term_number((double)s->after[i]);
    return embedded_connect(s->embedded, error);
}

static bool iterate(Settling *s, Error *error) {
    const Hazards *hazards = s->embedded->cycles.hazards;
    const Graph *graph = &s->embedded->graph;
    double size = (double)(graph_size(graph) + graph->target.count);
    double allowance = fmin(fmax(ALLOWED_WORK * size, LEAST_ALLOWANCE), MOST_ALLOWANCE);
    double work = 0;
    bool settled = false;
    for (unsigned count = 0; !settled; count++) {
        if (count == MOST_STEPS || work > allowance)
            return error_set(error, ERROR_POINT, "iteration on the clocks' ages did not converge");
        if (!step(s, &settled, error))
            return false;
        work = s->memory.work + (count + 1) * GRAPH_WORK * size;
        for (size_t i = 0; i < hazards->group_count; i++)
            work += hazards->groups[i].push.work;
    }
    for (size_t i = 0; i < hazards->group_count; i++)
        s->embedded->process->clamped |= hazards->groups[i].push.underflowed;
    return true;
}

static bool prepare(Settling *s, Error *error) {
    size_t node_count = graph_size(&s->embedded->graph);
    size_t visit_count = s->embedded->cycles.visits.count;
    s->number = ARENA_NEW(&s->arena, uint32_t, node_count);
    s->weights = ARENA_NEW(&s->arena, Wide, s->count);
    s->earlier = ARENA_NEW(&s->arena, Wide, s->count);
    s->x = ARENA_NEW(&s->arena, Wide, node_count);
    s->before = ARENA_NEW(&s->arena, long double, visit_count);
    s->after = ARENA_NEW(&s->arena, long double, visit_count);
    if (!s->number || !s->weights || !s->earlier || !s->x || !s->before || !s->after)
        return error_memory(error);
    for (uint32_t i = 0; i < s->count; i++)
        s->number[s->nodes[i]] = i;
    return anderson_start(&s->arena, visit_count, false, &s->anderson, error);
}

bool hazards_settle(Embedded *embedded, Error *error) {
    const Components *components = &embedded->components;
    if (embedded->cycles.stop && (!embedded->stopped || components->count > 1))
        return true; // that it may never stop follows from the graph alone
    Settling s = {.embedded = embedded};
    for (size_t group = 0; group < components->count; group++) {
        if (!components->closed[group])
            continue;
        if (s.nodes)
            return error_set(error, ERROR_POINT, "the system can end up in several ways");
        s.nodes = components->order + components->first[group];
        s.count = components->first[group + 1] - components->first[group];
    }
    bool ok = !s.nodes || (prepare(&s, error) && iterate(&s, error));
    sparse_memory_free(&s.memory);
    arena_free(&s.arena);
    return ok;
}
