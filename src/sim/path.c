#include "sim/path.h"

#include <gsl/gsl_randist.h>

static void note_chance(Path *path, double delay, bool just_after) {
    if (path->now > path->chance_from)
        return;
    double time = (double)(path->now + delay);
    path->chance_from = fmin(path->chance_from, just_after ? nextafter(time, INFINITY) : time);
}

static void start_clocks(Path *path, World *world, uint64_t clocks) {
    while (clocks) {
        int number = clocks_take(&clocks);
        const WorldClock *clock = &world->clocks[number];
        path->duration[number] = distribution_sample(&clock->distribution, world->generator);
        path->remaining[number] = path->duration[number];
        if (clock->least < clock->greatest)
            note_chance(path, clock->least, clock->continuous);
    }
}

static bool fire_together(const Path *path, const World *world, int a, int b) {
    return !world->clocks[a].continuous && !world->clocks[b].continuous &&
           fabs(path->remaining[a] - path->remaining[b]) <=
               SAME_INSTANT * fmax(path->duration[a], path->duration[b]);
}

// Of clocks that fire at one instant, the one declared first goes first.
static void plan_next_move(Path *path, World *world) {
    int first = -1;
    for (uint64_t clocks = world_state(world, path->state)->clocks; clocks;) {
        int clock = clocks_take(&clocks);
        if (first >= 0 && fire_together(path, world, first, clock))
            path->remaining[clock] = path->remaining[first];
        else if (first < 0 || path->remaining[clock] < path->remaining[first])
            first = clock;
    }
    path->next_clock = first;
    path->wait = first < 0 ? HUGE_VAL : path->remaining[first];
    double rate = world->rates.items[path->state];
    if (rate > 0) {
        note_chance(path, 0, true);
        double wait = -log(gsl_rng_uniform_pos(world->generator)) / rate;
        if (wait < path->wait) {
            path->wait = wait;
            path->next_clock = -1;
        }
    }
}

void path_start(Path *path, World *world) {
    world->events++;
    path->state = 0;
    path->now = 0;
    path->chance_from = INFINITY;
    start_clocks(path, world, world_state(world, 0)->clocks);
    plan_next_move(path, world);
}

// Each move of the clock that fired, or each move at a rate, is as likely as its weight.
static Move choose_move(Path *path, World *world) {
    const State *state = world_state(world, path->state);
    const Move *moves = &world->chain->moves.items[state->first_move];
    double total = path->next_clock < 0 ? world->rates.items[path->state] : 1;
    double left = NAN; // drawn only if there is a choice
    Move chosen = {0};
    for (uint32_t i = 0; i < state->move_count; i++) {
        double weight = world_weight(world, &moves[i]);
        if (chain_rule(world->chain, &moves[i])->clock != path->next_clock || weight == 0)
            continue;
        chosen = moves[i];
        if (isnan(left)) {
            if (weight >= total)
                break;
            note_chance(path, 0, false);
            left = total * gsl_rng_uniform(world->generator);
        }
        left -= weight;
        if (left < 0)
            break;
    }
    return chosen;
}

bool path_move(Path *path, World *world, Move *made, Error *error) {
    if (world_is_full(world) && !world_make_room(world, &path->state, error))
        return false;
    world->events++;
    path->now += path->wait;
    *made = choose_move(path, world);
    if (!world_state(world, made->to)->expanded && !world_expand(world, made->to, error))
        return false;
    uint64_t kept = chain_kept_clocks(world->chain, path->state, made);
    for (uint64_t clocks = kept; clocks;)
        path->remaining[clocks_take(&clocks)] -= path->wait;
    path->previous = path->state;
    path->state = made->to;
    start_clocks(path, world, world_state(world, path->state)->clocks & ~kept);
    plan_next_move(path, world);
    return true;
}

double path_oldest_age(const Path *path, const World *world, long double time) {
    double oldest = 0;
    for (uint64_t clocks = world_state(world, path->state)->clocks; clocks;) {
        int clock = clocks_take(&clocks);
        if (!world->clocks[clock].memoryless)
            oldest = fmax(oldest, path->duration[clock] - path->remaining[clock] +
                                      (double)(time - path->now));
    }
    return oldest;
}
