#include "core/renewal/cycles.h"

#include "core/renewal/stays.h"

#include <stdlib.h>

typedef struct {
    uint32_t *order; // the states reached
    size_t count;
    uint32_t *parent; // a forest of the regions; UINT32_MAX for a state not reached
    uint32_t *next;   // links the states of a region, from its root
    uint32_t *members, *local;
} Survey;

static uint32_t root_of(uint32_t *parent, uint32_t state) {
    while (parent[state] != state)
        state = parent[state] = parent[parent[state]];
    return state;
}

// Finds the states that can be reached, those that are entered fresh, and the regions.
static void survey_states(Survey *survey, Cycles *cycles, const Process *process) {
    const Chain *chain = process->chain;
    for (size_t state = 1; state < chain->states.count; state++)
        survey->parent[state] = UINT32_MAX;
    cycles->fresh[0] = true;
    survey->count = 1;
    for (size_t i = 0; i < survey->count; i++) {
        uint32_t state = survey->order[i];
        FOR_EACH_MOVE (number, chain, state) {
            const Move *move = &chain->moves.items[number];
            if (term_is_zero(process->weights[number]) || (cycles->stop && cycles->stop[move->to]))
                continue;
            if (survey->parent[move->to] == UINT32_MAX)
                survey->order[survey->count++] = survey->parent[move->to] = move->to;
            if (process_keeps_age(process, state, move))
                survey->parent[root_of(survey->parent, move->to)] = root_of(survey->parent, state);
            else
                cycles->fresh[move->to] = true;
        }
    }
    for (size_t i = 0; i < survey->count; i++)
        survey->next[survey->order[i]] = UINT32_MAX;
    for (size_t i = survey->count; i-- > 0;) {
        uint32_t state = survey->order[i];
        uint32_t root = root_of(survey->parent, state);
        if (root != state) {
            survey->next[state] = survey->next[root];
            survey->next[root] = state;
        }
    }
}

static bool add_rows(const Survey *survey, Cycles *cycles, Process *process, Error *error) {
    for (size_t i = 0; i < survey->count; i++) {
        uint32_t root = survey->order[i];
        if (survey->parent[root] != root)
            continue;
        if (!(process->chain->states.items[root].clocks & process->general)) {
            cycles->rows[root] = (VisitRange){cycles->visits.count, 1};
            if (!ARRAY_PUSH(&cycles->visits, (Visit){root, -1, term_number(1)}))
                return error_memory(error);
            continue;
        }
        uint32_t count = 0;
        for (uint32_t state = root; state != UINT32_MAX; state = survey->next[state]) {
            survey->local[state] = count;
            survey->members[count++] = state;
        }
        if (!stays_add(cycles, process, (Members){survey->members, count, survey->local}, error) ||
            !process_check_size(process, error))
            return false;
    }
    return true;
}

bool cycles_init(Cycles *cycles, Process *process, const bool *stop, Error *error) {
    size_t count = process->chain->states.count;
    *cycles = (Cycles){.stop = stop,
                       .fresh = calloc(count, sizeof(bool)),
                       .rows = calloc(count, sizeof(VisitRange))};
    uint32_t *memory = calloc(5 * count, sizeof *memory);
    bool ok = (cycles->fresh && cycles->rows && memory) || error_memory(error);
    if (ok) {
        Survey survey = {
            memory, 0, memory + count, memory + 2 * count, memory + 3 * count, memory + 4 * count};
        survey_states(&survey, cycles, process);
        ok = add_rows(&survey, cycles, process, error);
    }
    free(memory);
    return ok;
}

void cycles_free(Cycles *cycles) {
    free(cycles->fresh);
    free(cycles->rows);
    free(cycles->visits.items);
}
