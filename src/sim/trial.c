#include "sim/trial.h"

#include <stdlib.h>

typedef enum { RUN_GOES_ON, RUN_ENDED, RUN_TRAPPED } RunStatus;

static bool has_time(const Trial *trial) {
    return trial->kind >= QUERY_AT;
}

static bool has_target(const Trial *trial) {
    return trial->kind != QUERY_AT && trial->kind != QUERY_TOTAL;
}

static bool is_target(const Trial *trial, const World *world, uint32_t state) {
    return has_target(trial) &&
           world_holds(world, trial->query, state) != (trial->kind == QUERY_THROUGHOUT);
}

static bool find_traps(Trial *trial, const Survey *survey) {
    bool *targets = calloc(survey->state_count, sizeof *targets);
    trial->traps = calloc(survey->state_count, sizeof *trial->traps);
    for (uint32_t state = 0; targets && state < survey->state_count; state++)
        targets[state] = is_target(trial, survey->world, state);
    bool ok = targets && trial->traps &&
              survey_find_traps(survey, targets, trial->traps, &trial->may_be_trapped);
    free(targets);
    return ok;
}

// `at` and `total` of an X that is the same everywhere need no runs.
static void settle_constant_reward(Trial *trial, const Survey *survey) {
    Span span = survey_rewards(survey, trial->query, survey->reachable);
    if (span.least == span.greatest)
        trial->answer =
            answer_of(VERDICT_EXACT, span.least * (trial->kind == QUERY_AT ? 1 : trial->time));
}

bool trial_begin(Trial *trial, const Survey *survey, size_t query, double time, Error *error) {
    trial_free(trial);
    *trial = (Trial){
        .query = query,
        .kind = survey->world->system->queries.items[query].kind,
        .time = time,
        .answer = answer_of(VERDICT_CUT_SHORT, NAN),
    };
    if (trial->kind == QUERY_TOTAL)
        trial->tally.base = time * world_reward(survey->world, query, 0);
    if (has_time(trial) && !(time >= 0 && isfinite(time)))
        trial->answer = answer_of(VERDICT_UNDEFINED, NAN);
    else if (survey->complete && has_target(trial))
        return find_traps(trial, survey) || error_memory(error);
    else if (survey->complete)
        settle_constant_reward(trial, survey);
    return true;
}

void trial_free(Trial *trial) {
    free(trial->traps);
    trial->traps = NULL;
}

static void integrate(Trial *trial, const World *world, double duration) {
    double reward = 1;
    if (trial->kind == QUERY_TOTAL_UNTIL || trial->kind == QUERY_TOTAL)
        reward = world_reward(world, trial->query, trial->path.state);
    if (trial->kind == QUERY_TOTAL)
        reward -= world_reward(world, trial->query, 0);
    if (duration > 0)
        trial->integral += reward * duration;
}

// Takes in the stay in the present state. If the run stops, `end` is when its result was settled.
static RunStatus observe(Trial *trial, const World *world, double *end) {
    const Path *path = &trial->path;
    *end = (double)path->now;
    if (is_target(trial, world, path->state))
        return RUN_ENDED;
    if ((trial->traps && trial->traps[path->state]) || (!has_time(trial) && isinf(path->wait)))
        return has_time(trial) ? RUN_ENDED : RUN_TRAPPED;
    double left = (double)(trial->time - path->now);
    if (has_time(trial) && path->wait > left + SAME_INSTANT * trial->time) {
        integrate(trial, world, left);
        *end = trial->time;
        return RUN_ENDED;
    }
    integrate(trial, world, path->wait);
    return RUN_GOES_ON;
}

static double result_of_run(const Trial *trial, const World *world) {
    uint32_t state = trial->path.state;
    if (trial->kind == QUERY_AT)
        return world_reward(world, trial->query, state);
    if (trial->kind == QUERY_THROUGHOUT || trial->kind == QUERY_EVER)
        return world_holds(world, trial->query, state);
    return trial->integral;
}

static Answer answer_from_runs(const Trial *trial, const World *world) {
    if (!has_time(trial) && trial->tally.runs < GROUPS)
        return answer_of(trial->tally.runs ? VERDICT_TOO_RARE : VERDICT_NEVER_SEEN, NAN);
    if (!has_time(trial) && trial->may_be_trapped)
        return answer_of(VERDICT_MAY_NEVER, NAN);
    if (!may_leave_out(trial->run_events, trial->events))
        return answer_of(VERDICT_CUT_SHORT, NAN);
    bool has_reward = world->system->queries.items[trial->query].reward;
    Span span = has_reward ? world->rewards[trial->query] : (Span){0, 1};
    if (!has_time(trial))
        return tally_answer(&trial->tally, span.least >= 0 ? 0 : -HUGE_VAL, INFINITY);
    double length = trial->kind == QUERY_TOTAL ? trial->time : 1;
    return tally_answer(&trial->tally, span.least * length, span.greatest * length);
}

static void end_run(Trial *trial, const World *world, RunStatus status, double end) {
    trial->run_events = 0;
    if (status == RUN_TRAPPED && trial->kind == QUERY_TIME_UNTIL)
        trial->answer = answer_of(VERDICT_INFINITE, INFINITY);
    else if (status == RUN_TRAPPED)
        trial->answer = answer_of(VERDICT_UNDEFINED, NAN);
    else if (end * (1 + SAME_INSTANT) < trial->path.chance_from)
        trial->answer = answer_of(VERDICT_EXACT, trial->tally.base + result_of_run(trial, world));
    else
        tally_add(&trial->tally, result_of_run(trial, world));
}

bool trial_advance(Trial *trial, World *world, uint64_t allowance, Error *error) {
    for (uint64_t stop = world->events + allowance; !answer_is_final(&trial->answer);) {
        uint64_t before = world->events;
        if (before >= stop) {
            trial->answer = answer_from_runs(trial, world);
            break;
        }
        Move move;
        if (!trial->run_events) {
            trial->integral = 0;
            path_start(&trial->path, world);
        } else if (!path_move(&trial->path, world, &move, error)) {
            return false;
        }
        trial->run_events += world->events - before;
        trial->events += world->events - before;
        double end;
        RunStatus status = observe(trial, world, &end);
        if (status != RUN_GOES_ON)
            end_run(trial, world, status, end);
    }
    return true;
}
