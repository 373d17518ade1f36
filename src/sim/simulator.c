// The simulation goes in rounds, each four times as long as the last. A round passes over the
// measures' formula in order, gives more events to each query that an imprecise measure needs,
// and works out every node's spread.
#include "sim/simulator.h"

#include "sim/long_run.h"
#include "sim/spread.h"
#include "sim/trial.h"

enum { FIRST_ALLOWANCE = 1 << 18, GROWTH = 4 };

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

static bool prepare_step(Simulator *simulator, Node node) {
    Step *step = &simulator->steps[node];
    const Query *query = query_of(simulator, node);
    step->spread = ARENA_NEW(&simulator->arena, Spread, 1);
    if (!step->spread)
        return false;
    spread_of_constant(step->spread, operation_of(simulator, node).constant);
    if (!query || query_is_long_run(query))
        return true;
    size_t count =
        operation_of(simulator, operation_of(simulator, node).operands[0]).uses_query ? 2 : 1;
    step->trials = ARENA_NEW(&simulator->arena, Trial, count);
    step->trial_count = step->trials ? count : 0;
    for (size_t i = 0; i < step->trial_count; i++) {
        step->trials[i].time = NAN;
        if (!ARRAY_PUSH(&simulator->world.held, &step->trials[i].path.state))
            return false;
    }
    return step->trials != NULL;
}

static bool prepare_steps(Simulator *simulator) {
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
        return false;
    simulator->step_count = count;
    scatter_fill(simulator->scatter, simulator->world.generator);
    for (size_t i = 0; i < simulator->measure_count; i++)
        simulator->steps[simulator->measures[i]].wanted = true;
    want_operands(simulator);
    for (Node node = 0; node < count; node++)
        if (simulator->steps[node].wanted && !prepare_step(simulator, node))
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
        if (trial->time != times[i] &&
            !trial_begin(trial, &simulator->survey, operation.index, times[i], error))
            return false;
        if (!trial_advance(trial, &simulator->world, allowance, error))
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

static void judge_measures(Simulator *simulator, Estimate *estimates) {
    for (Node node = 0; node < simulator->step_count; node++)
        simulator->steps[node].wanted = false;
    for (size_t i = 0; i < simulator->measure_count; i++) {
        Step *step = &simulator->steps[simulator->measures[i]];
        Estimate *estimate = &estimates[i];
        *estimate = spread_estimate(step->spread);
        estimate->precise = estimate->low == estimate->high ||
                            (estimate->high - estimate->low) / 2 <=
                                simulator->options->precision * fabs(estimate->value);
        step->wanted = !estimate->precise && estimate->verdict < VERDICT_INFINITE;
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

static bool run_rounds(Simulator *simulator, Estimate *estimates, Error *error) {
    uint64_t budget = simulator->options->events;
    uint64_t allowance = 0;
    for (uint64_t claims; (claims = count_claims(simulator)) > 0;) {
        uint64_t spent = simulator->world.events;
        uint64_t share = spent < budget ? (budget - spent) / claims : 0;
        if (allowance && share <= allowance) // a shorter round would undo a longer one
            break;
        if (!allowance)
            allowance = share / 16 < FIRST_ALLOWANCE ? share / 16 + 1 : FIRST_ALLOWANCE;
        else // the last round takes all that is left
            allowance = share / 3 / GROWTH > allowance ? GROWTH * allowance : share;
        if (!run_round(simulator, allowance, error))
            return false;
        judge_measures(simulator, estimates);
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
              (prepare_steps(&simulator) || error_memory(error));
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
