// The simulation goes in rounds, each about four times as long as the last. A round passes over
// the measures' formula in order, makes fresh runs for each query that an unfinished measure
// needs, and works out every node's spread.
//
// Stopping as soon as an interval is narrow enough would favour those that are too narrow. So a
// measure is finished only by a round that the one before foretold to be precise with room to
// spare, and the runs that are reported have next to no say in when to stop.
#include "sim/simulator.h"

#include "base/least.h"
#include "sim/long_run.h"
#include "sim/spread.h"
#include "sim/trial.h"

enum { FIRST_ALLOWANCE = 1 << 17, GROWTH = 4 };

// Of the precision. A half-width is foretold to about 13%, so it seldom comes out too wide.
static const double FORETOLD_SHARE = 0.75;

typedef struct {
    Spread *spread; // NULL if no measure needs the node
    bool wanted;    // by a measure that more events may improve
    Trial *trials;  // for a query that ends: one, or two if its time is an estimate
    size_t trial_count;
} Step;

typedef struct {
    Arena arena;
    const SimulationOptions *options;
    World world;
    Survey survey;
    LongRun long_run;
    Scatter *scatter;
    Spread *spare;
    Step *steps; // one for each node up to the last measure's
    Node step_count;
    const Node *measures;
    size_t measure_count;
} Simulator;

const char *verdict_reason(Verdict verdict) {
    static const char *const reasons[] = {
        [VERDICT_ESTIMATED] = "",
        [VERDICT_EXACT] = "",
        [VERDICT_NEVER_SEEN] = "waits for an event that never happened in the simulation",
        [VERDICT_NEVER_VARIED] = "was the same in every run: what could change it never happened",
        [VERDICT_TOO_RARE] = "depends on an event that was too rare to estimate",
        [VERDICT_CUT_SHORT] = "needs runs that the budget of events could not finish",
        [VERDICT_UNSETTLED] = "did not settle to its long-run value within the budget of events",
        [VERDICT_MAY_NEVER] = "waits for an event that may never happen, though every run met it",
        [VERDICT_INFINITE] = "is infinite: there are runs in which the event never happens",
        [VERDICT_UNDEFINED] = "has no finite value",
    };
    return reasons[verdict];
}

static Operation operation_of(const Simulator *simulator, Node node) {
    return simulator->world.chain->formula.nodes.items[node];
}

static const Query *query_of(const Simulator *simulator, Node node) {
    Operation operation = operation_of(simulator, node);
    return operation.op == OP_QUERY ? &simulator->world.system->queries.items[operation.index]
                                    : NULL;
}

static void want_operands(Simulator *simulator) {
    for (Node node = simulator->step_count; node-- > 0;) {
        Operation operation = operation_of(simulator, node);
        for (size_t i = 0; simulator->steps[node].wanted && i < op_operand_count(operation.op); i++)
            simulator->steps[operation.operands[i]].wanted = true;
    }
}

static bool prepare_step(Simulator *simulator, Node node, Error *error) {
    Step *step = &simulator->steps[node];
    Operation operation = operation_of(simulator, node);
    const Query *query = query_of(simulator, node);
    step->spread = ARENA_NEW(&simulator->arena, Spread, 1);
    if (!step->spread)
        return error_memory(error);
    spread_of_constant(step->spread, operation.constant);
    if (!query || query_is_long_run(query))
        return true;
    size_t count = operation_of(simulator, operation.operands[0]).uses_query ? 2 : 1;
    step->trials = ARENA_NEW(&simulator->arena, Trial, count);
    if (!step->trials)
        return error_memory(error);
    while (step->trial_count < count)
        if (!trial_begin(&step->trials[step->trial_count++], &simulator->survey, operation.index,
                         error))
            return false;
    return true;
}

static bool prepare_steps(Simulator *simulator, Error *error) {
    const System *system = simulator->world.system;
    simulator->measures = simulator->world.chain->columns + system->parameter_count;
    simulator->measure_count = system->column_count - system->parameter_count;
    Node count = 0;
    for (size_t i = 0; i < simulator->measure_count; i++)
        count = simulator->measures[i] >= count ? simulator->measures[i] + 1 : count;
    simulator->scatter = ARENA_NEW(&simulator->arena, Scatter, 1);
    simulator->spare = ARENA_NEW(&simulator->arena, Spread, 1);
    simulator->steps = ARENA_NEW(&simulator->arena, Step, count);
    if (!simulator->scatter || !simulator->spare || !simulator->steps)
        return error_memory(error);
    simulator->step_count = count;
    scatter_fill(simulator->scatter, simulator->world.generator);
    for (size_t i = 0; i < simulator->measure_count; i++)
        simulator->steps[simulator->measures[i]].wanted = true;
    want_operands(simulator);
    for (Node node = 0; node < count; node++)
        if (simulator->steps[node].wanted && !prepare_step(simulator, node, error))
            return false;
    return true;
}

// A query whose time is an estimate is tried at both ends of that estimate's interval.
static bool run_trials(Simulator *simulator, Node node, uint64_t allowance, Error *error) {
    Step *step = &simulator->steps[node];
    Operation operation = operation_of(simulator, node);
    const Spread *time = simulator->steps[operation.operands[0]].spread;
    Estimate range = spread_estimate(time);
    if (!verdict_has_value(range.verdict)) {
        spread_of_answer(step->spread, &(Answer){.verdict = range.verdict, .value = NAN},
                         range.cause, simulator->scatter);
        return true;
    }
    const double times[2] = {range.low, range.high};
    size_t count = range.low < range.high && step->trial_count == 2 ? 2 : 1;
    for (size_t i = 0; i < count; i++) {
        Trial *trial = &step->trials[i];
        if (!trial_round(trial, &simulator->world, times[i], allowance, error))
            return false;
        spread_of_answer(i ? simulator->spare : step->spread, &trial->answer,
                         query_of(simulator, node), simulator->scatter);
    }
    if (count == 2)
        spread_interpolate(step->spread, simulator->spare, times, time);
    return true;
}

static bool wants_long_run(const Simulator *simulator) {
    for (Node node = 0; node < simulator->step_count; node++) {
        const Query *query = query_of(simulator, node);
        if (simulator->steps[node].wanted && query && query_is_long_run(query) &&
            !answer_is_final(&simulator->long_run.answers[operation_of(simulator, node).index]))
            return true;
    }
    return false;
}

static bool run_round(Simulator *simulator, uint64_t allowance, Error *error) {
    if (wants_long_run(simulator) &&
        !long_run_round(&simulator->long_run, &simulator->world, allowance, error))
        return false;
    for (Node node = 0; node < simulator->step_count; node++) {
        Step *step = &simulator->steps[node];
        Operation operation = operation_of(simulator, node);
        if (!step->spread || operation.op == OP_CONSTANT)
            continue;
        if (step->trials) {
            if (step->wanted && !run_trials(simulator, node, allowance, error))
                return false;
        } else if (operation.op == OP_QUERY) {
            spread_of_answer(step->spread, &simulator->long_run.answers[operation.index],
                             query_of(simulator, node), simulator->scatter);
        } else {
            const Spread *operands[3];
            for (size_t i = 0; i < 3; i++)
                operands[i] =
                    simulator->steps[operation.operands[i < op_operand_count(operation.op) ? i : 0]]
                        .spread;
            spread_apply(step->spread, operation.op, operands);
        }
    }
    return true;
}

// Whether the half-width, times `factor`, is at most that share of the value.
static bool is_within(const Estimate *estimate, double factor, double share) {
    return estimate->low == estimate->high ||
           factor * (estimate->high - estimate->low) / 2 <= share * fabs(estimate->value);
}

// Replaces the estimates of the round before, which had `ratio` times the events; 0 if none.
static void judge_measures(Simulator *simulator, double ratio, Estimate *estimates) {
    double precision = simulator->options->precision;
    for (Node node = 0; node < simulator->step_count; node++)
        simulator->steps[node].wanted = false;
    for (size_t i = 0; i < simulator->measure_count; i++) {
        Step *step = &simulator->steps[simulator->measures[i]];
        Estimate *estimate = &estimates[i];
        bool foretold = estimate->precise ||
                        (ratio > 0 && is_within(estimate, sqrt(ratio), FORETOLD_SHARE * precision));
        *estimate = spread_estimate(step->spread);
        estimate->precise = is_within(estimate, 1, precision);
        step->wanted = !(foretold && estimate->precise) && estimate->verdict < VERDICT_INFINITE;
    }
    want_operands(simulator);
}

// How many allowances the next round will spend.
static uint64_t count_claims(const Simulator *simulator) {
    uint64_t count = wants_long_run(simulator);
    for (Node node = 0; node < simulator->step_count; node++) {
        const Step *step = &simulator->steps[node];
        if (step->wanted && step->trials &&
            (step->trial_count > 1 || !answer_is_final(&step->trials->answer)))
            count += step->trial_count;
    }
    return count;
}

// The share that is left, divided by a power of GROWTH. So the last round, which takes it all, has
// about three times the events of the one before. 0 if the share is too small for a longer round.
static uint64_t next_allowance(uint64_t last, uint64_t share) {
    uint64_t fewest = last ? 2 * last : least(FIRST_ALLOWANCE, share / GROWTH / GROWTH);
    if (!last && !fewest)
        return share + 1;
    uint64_t allowance = share;
    while (allowance / GROWTH >= fewest)
        allowance /= GROWTH;
    return allowance > last ? allowance : 0;
}

static bool run_rounds(Simulator *simulator, Estimate *estimates, Error *error) {
    uint64_t budget = simulator->options->events;
    for (uint64_t last = 0, claims; (claims = count_claims(simulator)) > 0;) {
        uint64_t left = budget - least(simulator->world.events, budget);
        uint64_t allowance = next_allowance(last, left / claims);
        if (!allowance)
            break;
        if (!run_round(simulator, allowance, error))
            return false;
        judge_measures(simulator, (double)last / (double)allowance, estimates);
        last = allowance;
    }
    return true;
}

bool simulate(Arena *arena, const System *system, const SimulationOptions *options,
              Simulation *simulation, Error *error) {
    Simulator simulator = {.options = options};
    simulation->estimates =
        ARENA_NEW(arena, Estimate, system->column_count - system->parameter_count);
    bool ok = (simulation->estimates || error_memory(error)) &&
              world_init(&simulator.world, system, options->seed, error) &&
              survey_make(&simulator.survey, &simulator.world, error) &&
              long_run_begin(&simulator.long_run, &simulator.survey, error) &&
              prepare_steps(&simulator, error);
    simulator.world.events = 0; // the survey has a limit of its own
    ok = ok && run_rounds(&simulator, simulation->estimates, error);
    simulation->events = simulator.world.events;
    simulation->surveyed = simulator.survey.complete;
    for (Node node = 0; node < simulator.step_count; node++)
        for (size_t i = 0; i < simulator.steps[node].trial_count; i++)
            trial_free(&simulator.steps[node].trials[i]);
    long_run_free(&simulator.long_run);
    survey_free(&simulator.survey);
    world_free(&simulator.world);
    arena_free(&simulator.arena);
    return ok;
}
