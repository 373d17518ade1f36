#include "core/renewal/hazard/hazards.h"

#include <stdlib.h>

#define LEAST_HAZARD 1e-300
enum { MOST_GROUPS = 256 };

static bool add_rows(HazardGroup *group, Error *error) {
    Stays *stays = &group->stays;
    const MixedPoisson *mixed = &group->push.mixed;
    for (uint32_t i = 0; i < stays->members.count; i++) {
        VisitRange *row = &stays->cycles->rows[stays->members.states[i]];
        row->first = stays->cycles->visits.count;
        for (size_t k = 0; k < group->push.width; k++) {
            double mean_hazard = mixed->tails[k * (mixed->terms + 1)] / mixed->tails[0];
            if (group->can_fire[k] && !stays_visit(stays, i, k ? (int)stays->clocks[k - 1] : -1,
                                                   term_number(mean_hazard), true, error))
                return false;
        }
        row->count = stays->cycles->visits.count - row->first;
    }
    return true;
}

// `all` has every state that can be reached, and room to note their places.
static bool start_group(HazardGroup *group, Members all, uint32_t *local, Error *error) {
    Stays *stays = &group->stays;
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++)
        if (process_clocks(stays->process, all.states[i]) == group->clocks)
            local[all.states[i]] = (uint32_t)count++;
    uint32_t *states = ARENA_NEW(stays->arena, uint32_t, count);
    if (!states)
        return error_memory(error);
    for (size_t i = 0; i < all.count; i++)
        if (process_clocks(stays->process, all.states[i]) == group->clocks)
            states[local[all.states[i]]] = all.states[i];
    stays->members = (Members){states, count, local};
    Region region;
    if (!stays_describe(stays, error) || !stays_region(stays, &region, error))
        return false;
    stays_find_positive(region.race, group->can_fire);
    if (!group->can_fire[0])
        return error_set(error, ERROR_POINT, "a clock takes no time");
    return push_init(&group->push, stays->arena, region, error) && add_rows(group, error);
}

bool hazards_start(Cycles *cycles, Process *process, const uint32_t *states, size_t count,
                   Error *error) {
    Hazards *hazards = cycles->hazards = calloc(1, sizeof *hazards);
    if (!hazards)
        return error_memory(error);
    hazards->groups = ARENA_NEW(&hazards->arena, HazardGroup, MOST_GROUPS);
    uint32_t *local = ARENA_NEW(&hazards->arena, uint32_t, process->chain->states.count);
    if (!hazards->groups || !local)
        return error_memory(error);
    for (size_t i = 0; i < count; i++) {
        uint64_t clocks = process_clocks(process, states[i]);
        if (!clocks && !cycles_add_plain_row(cycles, states[i], error))
            return false;
        if (cycles->rows[states[i]].count)
            continue;
        if (hazards->group_count == MOST_GROUPS)
            return error_set(error, ERROR_POINT, "clocks run in too many combinations");
        HazardGroup *group = &hazards->groups[hazards->group_count++];
        group->clocks = clocks;
        group->stays = (Stays){.cycles = cycles, .process = process, .arena = &hazards->arena};
        if (!start_group(group, (Members){states, count, NULL}, local, error))
            return false;
    }
    return true;
}

void hazards_free(Hazards *hazards) {
    if (!hazards)
        return;
    for (size_t i = 0; i < hazards->group_count; i++)
        push_free(&hazards->groups[i].push);
    arena_free(&hazards->arena);
    free(hazards);
}

// Adds the moves of one visit that start a cycle to the flow into their targets.
static void add_starts(const Embedded *embedded, const Visit *visit, Wide time, Wide *starts) {
    const Process *process = embedded->process;
    Wide amount = wide_product(time, wide_from_double(visit->amount.number));
    FOR_EACH_MOVE (number, process->chain, visit->state) {
        const Move *move = &process->chain->moves.items[number];
        if (process_move_clock(process, move) != visit->clock ||
            cycles_continue(&embedded->cycles, process, visit->state, move))
            continue;
        Wide flow = wide_product(amount, wide_from_double(process->weights[number].number));
        starts[move->to] = wide_sum(starts[move->to], flow);
    }
}

static bool update_group(HazardGroup *group, const Wide *times, const Wide *starts,
                         long double *amounts, Error *error) {
    Members members = group->stays.members;
    Push *push = &group->push;
    for (size_t i = 0; i < members.count; i++) {
        push->unit[i] = times[members.states[i]];
        push->entering[i] = wide_ratio(starts[members.states[i]], push->unit[i]);
    }
    if (!push_through(push, error))
        return false;
    for (size_t i = 0; i < members.count; i++) {
        const double *sums = push->sums + i * push->rows;
        long double *amount = amounts + group->stays.cycles->rows[members.states[i]].first;
        for (size_t k = 1; sums[0] > 0 && k < push->width; k++)
            if (group->can_fire[k]) {
                *++amount = fmax(sums[k] / sums[0], LEAST_HAZARD);
                push->underflowed |= *amount <= LEAST_HAZARD;
            }
    }
    return true;
}

bool hazards_update(Embedded *embedded, const Wide *x, Wide returns, long double *amounts,
                    Error *error) {
    const Cycles *cycles = &embedded->cycles;
    size_t state_count = embedded->process->chain->states.count;
    Wide *times = calloc(2 * state_count, sizeof *times);
    if (!times)
        return error_memory(error);
    Wide *starts = times + state_count;
    starts[0] = returns;
    for (size_t node = 0; node < embedded->state_of.count; node++) {
        uint32_t state = embedded->state_of.items[node];
        if (state == STOPPED || x[node].mantissa == 0)
            continue;
        times[state] = x[node];
        VisitRange row = cycles->rows[state];
        for (size_t i = row.first; i < row.first + row.count; i++)
            add_starts(embedded, &cycles->visits.items[i], x[node], starts);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < cycles->hazards->group_count; i++)
        ok = update_group(&cycles->hazards->groups[i], times, starts, amounts, error);
    free(times);
    return ok;
}
