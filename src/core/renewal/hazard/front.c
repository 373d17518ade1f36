// The chain of fresh states is eliminated as by Grassmann, Taksar and Heyman, along its lineup. A
// row may reach all the way ahead, but it is never written out: beyond the open places it is only
// the batons that it has sent to them. A fresh place is eliminated when it closes, as nothing that
// is yet to come can start it. A second pass then takes all the true starts along at once.
//
// That pass's times are the weights, with an error of a few ulps for each place. Solving the chain
// of its hazards again would add those errors up a second time.
#include "core/renewal/hazard/front.h"

#include "core/clock/relay.h"
#include "core/renewal/hazard/lineup.h"

#include <stdlib.h>

static const double ALLOWED_WORK = 1.2e10; // in ages times crowding; about a nanosecond each
enum { MOST_TERMS = 16384 };

// Of the cycles from one open place, with those of the closed places put in.
typedef struct {
    Wide restarts[LINEUP_SEATS];
    Baton batons[LINEUP_SEATS];
} Reach;

// The place `from` starts the place `to` so many times for each of its own starts.
typedef struct {
    uint32_t from, to;
    Wide factor;
} Pivot;

typedef struct {
    const Embedded *embedded;
    Lineup lineup;
    Relay *relays; // by group
    size_t size;   // the most ages in one of them
    Reach *rows;   // by seat
    uint32_t places[LINEUP_SEATS];
    bool has_row[LINEUP_SEATS];
    ARRAY(Pivot) pivots;
    Wide *starts; // by place
    size_t roots; // the places that were left with nowhere to go; there should be one
} Front;

typedef struct {
    long double *hazards; // by visit
    Wide *times;          // by node
} Findings;

static const Relay *relay_of(const Front *front, const Station *station) {
    return &front->relays[station->group - front->embedded->cycles.hazards->groups];
}

// Passes a row through a station, and leaves the time and the firings there.
static void pass(const Front *front, Reach *row, const Station *station, Wide fresh,
                 Wide *outputs) {
    const Link *links = front->lineup.links.items;
    Baton *baton = &row->batons[station->seat];
    long double out = 0;
    for (size_t e = station->first; e < station->end; e++)
        out += links[e].output ? 0 : links[e].weight;
    Wide scale = {0};
    if (station->group)
        scale = relay_pass(relay_of(front, station), baton, fresh, out, outputs);
    else
        outputs[0] = out > 0 ? wide_quotient(fresh, wide_from_long_double(out)) : fresh;
    for (size_t e = station->first; e < station->end; e++) {
        uint8_t seat = front->lineup.stations[links[e].to].seat;
        Wide weight = wide_from_double(links[e].weight);
        Wide flow = wide_times(outputs[links[e].output], weight);
        if (links[e].keeps)
            baton_add(&row->batons[seat], relay_of(front, station)->size, baton->ages,
                      wide_times(scale, weight), flow);
        else
            row->restarts[seat] = wide_normal(wide_sum(row->restarts[seat], flow));
    }
}

static void add_row(const Front *front, Reach *to, Wide factor, const Reach *row) {
    for (size_t seat = 0; seat < front->lineup.seats; seat++) {
        to->restarts[seat] =
            wide_normal(wide_sum(to->restarts[seat], wide_times(factor, row->restarts[seat])));
        Wide chance = wide_times(factor, row->batons[seat].chance);
        baton_add(&to->batons[seat], front->size, row->batons[seat].ages, chance, chance);
    }
}

static void clear_row(Reach *row) {
    for (size_t seat = 0; seat < LINEUP_SEATS; seat++)
        row->restarts[seat] = row->batons[seat].chance = (Wide){0};
}

static bool eliminate(Front *front, size_t seat) {
    Reach *row = &front->rows[seat];
    Wide onward = row->restarts[seat] = (Wide){0};
    for (size_t other = 0; other < front->lineup.seats; other++)
        onward = wide_normal(
            wide_sum(onward, wide_sum(row->restarts[other], row->batons[other].chance)));
    if (onward.mantissa == 0) {
        front->starts[front->places[seat]] = WIDE_ONE;
        front->roots++;
    }
    for (size_t other = 0; onward.mantissa > 0 && other < front->lineup.seats; other++) {
        Wide *chance = &front->rows[other].restarts[seat];
        if (chance->mantissa == 0)
            continue;
        Pivot pivot = {front->places[other], front->places[seat], wide_quotient(*chance, onward)};
        *chance = (Wide){0};
        add_row(front, &front->rows[other], pivot.factor, row);
        if (!ARRAY_PUSH(&front->pivots, pivot))
            return false;
    }
    clear_row(row);
    front->has_row[seat] = false;
    return true;
}

static bool find_starts(Front *front) {
    const Lineup *lineup = &front->lineup;
    for (uint32_t turn = 0; turn < lineup->count && !front->roots; turn++) {
        const Station *station = &lineup->stations[lineup->order[turn]];
        Wide outputs[1 + CLOCK_LIMIT];
        front->places[station->seat] = lineup->order[turn];
        front->has_row[station->seat] = station->is_fresh;
        for (size_t seat = 0; seat < lineup->seats; seat++) {
            Reach *row = &front->rows[seat];
            if (seat == station->seat && station->is_fresh)
                pass(front, row, station, WIDE_ONE, outputs);
            else if (row->batons[station->seat].chance.mantissa > 0)
                pass(front, row, station, (Wide){0}, outputs);
        }
        for (size_t seat = 0; seat < lineup->seats; seat++)
            if (front->has_row[seat] && lineup->stations[front->places[seat]].closing == turn &&
                !eliminate(front, seat))
                return false;
    }
    for (size_t i = front->pivots.count; i-- > 0;) {
        Pivot pivot = front->pivots.items[i];
        front->starts[pivot.to] = wide_normal(
            wide_sum(front->starts[pivot.to], wide_times(front->starts[pivot.from], pivot.factor)));
    }
    return true;
}

// False if some place is lost to underflow.
static bool follow_starts(Front *front, const Part *part, Findings findings) {
    clear_row(front->rows);
    for (size_t turn = 0; turn < front->lineup.count; turn++) {
        uint32_t place = front->lineup.order[turn];
        const Station *station = &front->lineup.stations[place];
        Wide outputs[1 + CLOCK_LIMIT];
        pass(front, front->rows, station, front->starts[place], outputs);
        if (outputs[0].mantissa == 0 || (station->is_fresh && front->starts[place].mantissa == 0))
            return false;
        findings.times[part->nodes[place]] = outputs[0];
        long double *hazard = findings.hazards + station->row.first;
        for (size_t j = 1; station->group && j < station->group->push.width; j++)
            if (station->group->can_fire[j])
                *++hazard = fmax(wide_ratio(outputs[j], outputs[0]), LEAST_HAZARD);
    }
    return true;
}

// Leaves the size at 0 if the work would be too much.
static bool prepare(Front *front, Arena *arena, Error *error) {
    Hazards *hazards = front->embedded->cycles.hazards;
    size_t seats = front->lineup.seats, size = 1;
    size_t most = (size_t)fmin(ALLOWED_WORK / front->lineup.crowding, MOST_TERMS);
    front->relays = ARENA_NEW(arena, Relay, hazards->group_count);
    front->rows = ARENA_NEW(arena, Reach, seats);
    front->starts = ARENA_NEW(arena, Wide, front->lineup.count);
    if (!front->relays || !front->rows || !front->starts)
        return error_memory(error);
    for (size_t g = 0; g < hazards->group_count; g++) {
        if (!relay_init(&front->relays[g], &hazards->groups[g].push, most, arena, error))
            return false;
        if (!front->relays[g].size)
            return true;
        size = front->relays[g].size > size ? front->relays[g].size : size;
    }
    for (size_t i = 0; i < seats * seats; i++)
        if (!(front->rows[i / seats].batons[i % seats].ages = ARENA_NEW(arena, long double, size)))
            return error_memory(error);
    front->size = size;
    return true;
}

static bool solve_part(const Parts *parts, const Part *part, Findings findings, bool *solved,
                       Error *error) {
    Arena arena = {0};
    Front front = {.embedded = parts->embedded};
    bool ok = lineup_find(&front.lineup, parts, part, &arena, error) &&
              (!front.lineup.seats || prepare(&front, &arena, error)) &&
              (!front.size || find_starts(&front) || error_memory(error));
    *solved = ok && front.roots == 1 && follow_starts(&front, part, findings);
    free(front.lineup.links.items);
    free(front.pivots.items);
    arena_free(&arena);
    return ok;
}

bool front_solve(Embedded *embedded, const Parts *parts, Error *error) {
    size_t count = embedded->cycles.visits.count;
    Findings findings = {calloc(count, sizeof(long double)),
                         calloc(graph_size(&embedded->graph), sizeof(Wide))};
    bool ok = (findings.hazards && findings.times) || error_memory(error), solved = ok;
    for (size_t i = 0; ok && i < count; i++)
        findings.hazards[i] = embedded->cycles.visits.items[i].amount.number;
    for (size_t i = 0; solved && i < parts->count; i++)
        ok = solve_part(parts, &parts->items[i], findings, &solved, error);
    if (solved) {
        embedded->process->clamped = true;
        embedded->weights = findings.times;
        ok = hazards_set(embedded, findings.hazards, error);
    } else {
        free(findings.times);
    }
    free(findings.hazards);
    return ok;
}
