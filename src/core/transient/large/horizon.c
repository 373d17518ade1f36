// A state's depth is the fewest moves at rates that lead to it. The greatest depth so far grows by
// one at a time, and from d no faster than u(d), the greatest rate from one state of depth d to
// deeper ones. So by Chernoff's bound it passes k by the time t with a chance of at most
//
//     exp(s t) * product over d <= k of u(d) / (u(d) + s),  for any s above 0.
#include "core/transient/large/horizon.h"

#include <math.h>

static const double NEGLIGIBLE = 1e-12 * WORK_UNDERFLOW;
static const double LEAST_DISCOUNT = 30, DISCOUNT_GROWTH = 1.5; // of s t

typedef struct {
    uint32_t *depth; // by state, plus one; 0 until it is found
    uint32_t *order;
    size_t found;
} Search;

static void follow(Search *search, const Process *process, uint32_t from, bool at_rates) {
    for (size_t e = process->first[from]; e < process->first[from + 1]; e++) {
        const Edge *edge = &process->edges[e];
        if (edge->to != PROCESS_LOST && !search->depth[edge->to] && (edge->clock < 0) == at_rates) {
            search->depth[edge->to] = search->depth[from] + at_rates;
            search->order[search->found++] = edge->to;
        }
    }
}

// Returns how many depths there are.
static uint32_t find_depths(Search *search, const Process *process) {
    uint32_t count = 0;
    search->depth[0] = 1;
    search->found = 1;
    for (size_t first = 0; first < search->found; count++) {
        for (size_t i = first; i < search->found; i++)
            follow(search, process, search->order[i], false);
        for (size_t end = search->found; first < end; first++)
            follow(search, process, search->order[first], true);
    }
    return count;
}

static void find_paces(const Search *search, const Process *process, double *paces) {
    for (size_t i = 0; i < search->found; i++) {
        uint32_t from = search->order[i], depth = search->depth[from];
        double rate = 0;
        for (size_t e = process->first[from]; e < process->first[from + 1]; e++) {
            const Edge *edge = &process->edges[e];
            rate += edge->to != PROCESS_LOST && search->depth[edge->to] > depth ? edge->weight : 0;
        }
        paces[depth - 1] = fmax(paces[depth - 1], rate);
    }
}

// How many of the depths are needed. The best s t is less than their number.
static uint32_t depths_in_time(const double *paces, uint32_t count, double time) {
    for (double x = LEAST_DISCOUNT; x < count; x *= DISCOUNT_GROWTH) {
        double excess = x - log(NEGLIGIBLE);
        uint32_t needed = 0;
        while (needed < count && excess > 0)
            excess -= log1p(x / (paces[needed++] * time));
        count = needed;
    }
    return count;
}

bool horizon_cut(Process *near, const Process *whole, Work *work) {
    size_t count = whole->count, kept = 0;
    Search search = {WORK_NEW(work, uint32_t, count), WORK_NEW(work, uint32_t, count), 0};
    double *paces = WORK_NEW(work, double, count);
    bool *keep = WORK_NEW(work, bool, count);
    if (!search.depth || !search.order || !paces || !keep)
        return false;
    uint32_t depths = find_depths(&search, whole);
    find_paces(&search, whole, paces);
    depths = depths_in_time(paces, depths, whole->time);
    for (size_t i = 0; i < count; i++)
        kept += keep[i] = search.depth[i] <= depths;
    *near = *whole;
    if (3 * kept <= 2 * count && !process_restrict(near, whole, keep, &work->arena))
        work->out_of_memory = true;
    return !work->out_of_memory;
}
