#include "core/pointwise.h"

#include "core/renewal/answers.h"

#include <float.h>
#include <stdlib.h>

typedef struct {
    Shape *shape;
    uint64_t inputs;
    size_t query;
} PointwiseCall;

static uint64_t inputs_of(const Chain *chain, Node node) {
    return chain->formula.nodes.items[node].inputs;
}

static uint64_t timing_inputs(const Chain *chain) {
    uint64_t inputs = 0;
    for (size_t i = 0; i < chain->moves.count; i++)
        inputs |= inputs_of(chain, chain->moves.items[i].weight);
    for (size_t clock = 0; clock < chain->system->clocks.count; clock++)
        for (size_t i = 0; i < DISTRIBUTION_PARAMETERS; i++)
            inputs |= inputs_of(chain, chain->clocks[clock].parameters[i]);
    return inputs;
}

static uint64_t reward_inputs(const Chain *chain, size_t query) {
    uint64_t inputs = 0;
    for (size_t state = 0; state < chain->queries[query].reward.count; state++)
        inputs |= inputs_of(chain, chain->queries[query].reward.items[state]);
    return inputs;
}

// The arguments are `first`, then the inputs.
static void add_call(Program *program, CallFunction *function, PointwiseCall call, Term first,
                     Term *results, size_t result_count) {
    Formula *formula = &program->formula;
    size_t input_count = call.shape->chain->system->input_count;
    Term *arguments = ARENA_NEW(&program->arena, Term, input_count + 1);
    if (!arguments) {
        formula->failed = true;
        return;
    }
    size_t count = 0;
    arguments[count++] = first;
    for (size_t i = 0; i < input_count; i++)
        if (call.inputs & input_bit(i))
            arguments[count++] = term_of(formula, formula_input(formula, i));
    program_call(program, function, arena_copy(&program->arena, &call, 1, sizeof call), arguments,
                 count, results, result_count);
}

static void evaluate_chain(const PointwiseCall *call, const double *arguments) {
    Shape *shape = call->shape;
    for (size_t i = 0; i < shape->chain->system->input_count; i++)
        shape->point[i] = call->inputs & input_bit(i) ? *++arguments : NAN;
    formula_evaluate(&shape->chain->formula, shape->point, NULL, shape->values);
}

bool pointwise_solve(const Shape *shape, double *answers, Error *error) {
    size_t node_count = shape->chain->formula.nodes.count;
    size_t query_count = shape->chain->system->queries.count;
    Term *terms = calloc(node_count + query_count, sizeof *terms);
    if (!terms)
        return error_memory(error);
    for (size_t node = 0; node < node_count; node++)
        terms[node] = term_number(shape->values[node]);
    Process process = {shape->chain, shape->general, terms, NULL, shape->nodes, .weights = NULL};
    bool ok = process_init(&process, error) && answers_find(&process, terms + node_count, error);
    for (size_t query = 0; query < query_count; query++)
        answers[query] = terms[node_count + query].number;
    process_free(&process);
    free(terms);
    return ok;
}

static bool solve(void *context, const double *arguments, double *results, Error *error) {
    const PointwiseCall *call = context;
    evaluate_chain(call, arguments);
    return pointwise_solve(call->shape, results, error);
}

void pointwise_call_solve(Shape *shape, Program *program, Term *answers) {
    const System *system = shape->chain->system;
    PointwiseCall call = {shape, timing_inputs(shape->chain), 0};
    for (size_t query = 0; query < system->queries.count; query++)
        if (!system->queries.items[query].time)
            call.inputs |= reward_inputs(shape->chain, query);
    add_call(program, solve, call, term_number(0), answers, system->queries.count);
}

bool pointwise_answer_at(Shape *shape, size_t query, double time, double *answer, Error *error) {
    Check check = {.high = DBL_MAX,
                   .place = shape->chain->system->queries.items[query].time->place,
                   .subject = "the time",
                   .demand = "must be finite and not negative"};
    if (!check_holds(&check, time))
        return check_fail(&check, time, error);
    if (!shape->transient)
        shape->transient = transient_new(shape->chain, shape->general, error);
    bool ok = shape->transient &&
              transient_answer(shape->transient, shape->values, query, time, answer, error);
    if (!ok)
        *answer = NAN;
    return ok;
}

static bool answer_at_time(void *context, const double *arguments, double *results, Error *error) {
    const PointwiseCall *call = context;
    evaluate_chain(call, arguments);
    return pointwise_answer_at(call->shape, call->query, arguments[0], results, error);
}

Term pointwise_call_transient(Shape *shape, Program *program, size_t query, Term time) {
    PointwiseCall call = {shape, timing_inputs(shape->chain) | reward_inputs(shape->chain, query),
                          query};
    Term answer = {0};
    add_call(program, answer_at_time, call, time, &answer, 1);
    return answer;
}
