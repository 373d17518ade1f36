#include "study/inquiry/gauge.h"

#include "base/least.h"
#include "study/inquiry/arrangement.h"
#include "study/sampler.h"

#include <float.h>
#include <stdlib.h>

// A running mean in the manner of gsl_stats_mean, with infinite values kept apart.
typedef struct {
    long double mean;
    double infinite;
} Mean;

struct Gauge {
    const Study *study;
    Arena arena;
    Evaluator *evaluator;
    double **inputs;
    size_t model, variant;
    const double *const *columns; // of the last reading
    Solver *solver;
    double *row, *margins; // for the judge
    bool *met;

    // Only for means.
    const double *draws;
    double **repeated, **means;
    const double **window;
    Mean *running;
    double *feasible;
    bool *failed;
};

static double **block_arrays(Arena *arena, size_t count) {
    double *values = ARENA_NEW(arena, double, count *SOLVER_BLOCK);
    double **arrays = values ? ARENA_NEW(arena, double *, count) : NULL;
    for (size_t i = 0; arrays && i < count; i++)
        arrays[i] = values + i * SOLVER_BLOCK;
    return arrays;
}

static bool allocate_means(Gauge *gauge) {
    Arena *arena = &gauge->arena;
    size_t inputs = gauge->study->inputs.count;
    size_t width = gauge->study->outline.columns.count;
    return (gauge->repeated = block_arrays(arena, inputs)) &&
           (gauge->means = block_arrays(arena, width)) &&
           (gauge->window = ARENA_NEW(arena, const double *, inputs)) &&
           (gauge->running = ARENA_NEW(arena, Mean, width)) &&
           (gauge->feasible = ARENA_NEW(arena, double, SOLVER_BLOCK)) &&
           (gauge->failed = ARENA_NEW(arena, bool, SOLVER_BLOCK));
}

static bool allocate(Gauge *gauge) {
    Arena *arena = &gauge->arena;
    const Study *study = gauge->study;
    return (gauge->inputs = block_arrays(arena, study->inputs.count)) &&
           (gauge->row = ARENA_NEW(arena, double, COLUMN_LIMIT)) &&
           (gauge->margins = ARENA_NEW(arena, double, study_requirement_count(study))) &&
           (gauge->met = ARENA_NEW(arena, bool, study_requirement_count(study))) &&
           (!gauge->draws || allocate_means(gauge));
}

Gauge *gauge_new(const Study *study, const double *draws, Error *error) {
    Gauge *gauge = malloc(sizeof *gauge);
    if (gauge)
        *gauge = (Gauge){.study = study, .draws = draws};
    if (!gauge || !allocate(gauge))
        error_memory(error);
    else if ((gauge->evaluator = evaluator_new(study, error)))
        return gauge;
    gauge_free(gauge);
    return NULL;
}

void gauge_free(Gauge *gauge) {
    if (!gauge)
        return;
    evaluator_free(gauge->evaluator);
    arena_free(&gauge->arena);
    free(gauge);
}

double *const *gauge_inputs(Gauge *gauge) {
    return gauge->inputs;
}

void gauge_repeat(Gauge *gauge, const double *inputs, size_t count) {
    for (size_t input = 0; input < gauge->study->inputs.count; input++)
        for (size_t i = 0; i < count; i++)
            gauge->inputs[input][i] = inputs[input];
}

const double *gauge_margins(Gauge *gauge, size_t design, Error *error) {
    const StudyModel *model = &gauge->study->models.items[gauge->model];
    const System *system = model->systems[gauge->variant];
    if (!system->requirements.count)
        return gauge->margins;
    for (size_t i = 0; i < gauge->study->outline.columns.count; i++)
        if (model->columns[i] >= 0)
            gauge->row[model->columns[i]] = gauge->columns[i][design];
    if (!system_judge(system, gauge->row, gauge->met, gauge->margins, error))
        return NULL;
    for (size_t i = 0; i < system->requirements.count; i++)
        gauge->margins[i] =
            gauge->met[i] ? fmax(gauge->margins[i], 0) : fmin(gauge->margins[i], -DBL_MIN);
    return gauge->margins;
}

const double *gauge_rejudge(Gauge *gauge, const System *system, Error *error) {
    return system_judge(system, gauge->row, gauge->met, gauge->margins, error) ? gauge->margins
                                                                               : NULL;
}

const char *gauge_failure(Gauge *gauge, size_t design) {
    return gauge->draws ? "a draw failed" : solver_failure(gauge->solver, design);
}

static void add_to_mean(Mean *running, const double *values, size_t count, uint64_t before) {
    long double mean = running->mean;
    for (size_t i = 0; i < count; i++) {
        if (isinf(values[i]))
            running->infinite += values[i];
        else if (values[i] != mean)
            mean += (values[i] - mean) / (long double)(int64_t)(before + i + 1);
    }
    running->mean = mean;
}

static bool add_draws(Gauge *gauge, size_t design, uint64_t first, size_t count, Error *error) {
    const Study *study = gauge->study;
    const Axis *sample = &study->axes.items[study_uncertain_axis(study)];
    for (size_t f = 0; f < sample->input_count; f++)
        gauge->window[sample->first_input + f] = gauge->draws + f * sample->sampler->count + first;
    Evaluation block;
    if (!evaluator_run(gauge->evaluator, gauge->model, gauge->variant, gauge->window, count, &block,
                       error))
        return false;
    gauge->failed[design] |= block.block.failed_count > 0;
    for (size_t i = 0; i < study->outline.columns.count; i++) {
        const OutlineColumn *column = &study->outline.columns.items[i];
        if (column->constants)
            gauge->running[i].mean = column->constants[gauge->model];
        else if (!column_is_label(column))
            add_to_mean(&gauge->running[i], block.columns[i], count, first);
    }
    return true;
}

static bool read_means(Gauge *gauge, size_t design, Error *error) {
    const Study *study = gauge->study;
    uint64_t draws = study->outline.axes.items[study_uncertain_axis(study)].count;
    for (size_t input = 0; input < study->inputs.count; input++) {
        for (size_t i = 0; i < least(draws, SOLVER_BLOCK); i++)
            gauge->repeated[input][i] = gauge->inputs[input][design];
        gauge->window[input] = gauge->repeated[input];
    }
    memset(gauge->running, 0, study->outline.columns.count * sizeof *gauge->running);
    gauge->failed[design] = false;
    gauge->feasible[design] = 0;
    for (uint64_t at = 0; at < draws; at += SOLVER_BLOCK)
        if (!add_draws(gauge, design, at, least(draws - at, SOLVER_BLOCK), error))
            return false;
    for (size_t i = 0; i < study->outline.columns.count; i++) {
        const Mean *running = &gauge->running[i];
        gauge->means[i][design] =
            running->infinite == 0 ? (double)running->mean : running->infinite;
    }
    if (gauge->failed[design])
        return true;
    if (!gauge_margins(gauge, design, error))
        return false;
    gauge->feasible[design] = !memchr(gauge->met, false, study_requirement_count(study));
    return true;
}

bool gauge_read(Gauge *gauge, size_t model, size_t variant, size_t count, Reading *reading,
                Error *error) {
    gauge->model = model;
    gauge->variant = variant;
    if (gauge->draws) {
        gauge->columns = (const double *const *)gauge->means;
        *reading = (Reading){gauge->columns, gauge->feasible, gauge->failed};
        for (size_t design = 0; design < count; design++)
            if (!read_means(gauge, design, error))
                return false;
        return true;
    }
    Evaluation evaluation;
    if (!evaluator_run(gauge->evaluator, model, variant, (const double *const *)gauge->inputs,
                       count, &evaluation, error))
        return false;
    gauge->columns = evaluation.columns;
    gauge->solver = evaluation.solver;
    *reading = (Reading){evaluation.columns, evaluation.block.feasible,
                         evaluation.block.failed_count ? evaluation.block.failed : NULL};
    return true;
}
