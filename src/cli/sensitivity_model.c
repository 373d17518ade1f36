#include "cli/sensitivity_model.h"

#include "base/suggest.h"
#include "cli/load.h"
#include "cli/options.h"
#include "cli/picture.h"
#include "cli/print.h"
#include "core/slope/slope.h"
#include "report/plot/elasticities.h"

#include <stdlib.h>

typedef struct {
    size_t measure, parameter; // columns
    Slope slope;
    double elasticity;
} Row;

typedef struct {
    const System *system;
    double *columns;   // its solution
    size_t first, end; // the columns of the measures that are wanted
    Row *rows;
    size_t count;
} Ranking;

// Within a measure the largest effect comes first, and what has none comes last.
static int compare_rows(const void *left, const void *right) {
    const Row *a = left;
    const Row *b = right;
    double a_size = isnan(a->elasticity) ? -1 : fabs(a->elasticity);
    double b_size = isnan(b->elasticity) ? -1 : fabs(b->elasticity);
    if (a->measure != b->measure)
        return a->measure < b->measure ? -1 : 1;
    if (a_size != b_size)
        return a_size > b_size ? -1 : 1;
    return a->parameter < b->parameter ? -1 : 1;
}

static void remark_on(Notes *notes, const System *system, const double *columns, const Row *row) {
    const char *parameter = system->columns[row->parameter].name;
    const char *measure = system->columns[row->measure].name;
    Slope slope = row->slope;
    Place nowhere = {0};
    if (slope.status == SLOPE_DISCRETE)
        notes_add(notes, NOTE_REMARK, nowhere,
                  "%s changes in steps, so it has no derivative; `vary` it in a study", parameter);
    else if (slope.status == SLOPE_PINNED)
        notes_add(notes, NOTE_REMARK, nowhere,
                  "%s cannot change on its own here, so it has no derivative", parameter);
    else if (isinf(columns[row->measure]))
        notes_add(notes, NOTE_REMARK, nowhere, "%s is infinite, so it has no derivative", measure);
    else if (slope.status == SLOPE_NOT_SMOOTH)
        notes_add(notes, NOTE_REMARK, nowhere,
                  "%s has a kink or a jump at this value of %s, so it has no derivative", measure,
                  parameter);
    else if (slope.status == SLOPE_LOST)
        notes_add(notes, NOTE_WARNING, nowhere,
                  "the derivative of %s by %s is too small to tell from rounding", measure,
                  parameter);
    else if (slope.error > 1e-7 * fabs(slope.derivative))
        notes_add(notes, NOTE_WARNING, nowhere,
                  "the derivative of %s by %s is good to only about %.0f digits", measure,
                  parameter, floor(log10(fabs(slope.derivative) / slope.error)));
    if (columns[row->measure] < 0 && isfinite(row->elasticity))
        notes_add(notes, NOTE_REMARK, nowhere,
                  "%s is negative, so a positive elasticity takes it further below zero", measure);
    if (slope.status == SLOPE_FOUND && slope.one_sided)
        notes_add(notes, NOTE_REMARK, nowhere, "%s is at a bound, so its derivatives are one-sided",
                  parameter);
}

static bool solve(Invocation *call, const System *system, double *columns, Error *error) {
    Solver *solver = solver_new(system, error);
    SolverSize size;
    SolverBlock block;
    bool ok =
        solver && solver_check(solver, NULL, &size, &call->notes, error) &&
        solver_run(solver, NULL, 1, &block, error) &&
        (!block.failed_count || error_set(error, ERROR_POINT, "%s", solver_failure(solver, 0)));
    for (size_t i = 0; ok && i < system->column_count; i++)
        columns[i] = block.columns[i][0];
    solver_free(solver);
    return ok;
}

static bool choose_measures(const Invocation *call, Ranking *ranking, Error *error) {
    const System *system = ranking->system;
    Suggestion suggestion = {.typed = option_text(call, "--measure", NULL)};
    ranking->first = system->parameter_count;
    ranking->end = system->column_count;
    for (size_t i = ranking->first; suggestion.typed && i < ranking->end; i++) {
        if (strcmp(system->columns[i].name, suggestion.typed) == 0) {
            ranking->first = i;
            ranking->end = i + 1;
            return true;
        }
        suggestion_offer(&suggestion, system->columns[i].name);
    }
    return !suggestion.typed || error_set(error, ERROR_INPUT, "the model has no measure '%s'%s",
                                          suggestion.typed, suggestion_phrase(&suggestion));
}

static bool find_rows(Invocation *call, const SystemSpec *spec, Ranking *ranking, Error *error) {
    const System *system = ranking->system;
    ranking->count = system->parameter_count * (ranking->end - ranking->first);
    Row *rows = ranking->rows = ARENA_NEW(&call->arena, Row, ranking->count);
    size_t measure_count = system->column_count - system->parameter_count;
    double *columns = ranking->columns = ARENA_NEW(&call->arena, double, system->column_count);
    Slope *slopes = ARENA_NEW(&call->arena, Slope, measure_count);
    if (!rows || !columns || !slopes)
        return error_memory(error);
    if (!solve(call, system, columns, error))
        return false;
    for (size_t parameter = 0; parameter < system->parameter_count; parameter++) {
        if (!slopes_find(spec, system, columns, parameter, slopes, error))
            return false;
        for (size_t measure = ranking->first; measure < ranking->end; measure++, rows++) {
            size_t i = measure - system->parameter_count;
            double derivative = slopes[i].derivative;
            *rows = (Row){measure, parameter, slopes[i],
                          columns[measure] == 0
                              ? NAN
                              : derivative * columns[parameter] / columns[measure] + 0};
            remark_on(&call->notes, system, columns, rows);
        }
    }
    qsort(ranking->rows, ranking->count, sizeof *rows, compare_rows);
    return true;
}

// The last measure is the one that a model builds up to, or else the unavailability.
static bool draw(Invocation *call, const Ranking *ranking, const char *path, Error *error) {
    const System *system = ranking->system;
    size_t measure = ranking->end - 1;
    Elasticity *items = ARENA_NEW(&call->arena, Elasticity, system->parameter_count);
    if (!items)
        return error_memory(error);
    size_t count = 0;
    for (const Row *row = ranking->rows; row < ranking->rows + ranking->count; row++)
        if (row->measure == measure && isfinite(row->elasticity))
            items[count++] = (Elasticity){system->columns[row->parameter].name,
                                          ranking->columns[row->parameter], row->elasticity};
    const char *name = system->columns[measure].name;
    if (!count)
        return error_set(error, ERROR_INPUT, "there is nothing to draw: %s has no elasticity here",
                         name);
    Figure figure;
    if (!elasticities_compose(&call->arena, name, ranking->columns[measure], items, count, &figure,
                              error))
        return false;
    const Syntax *model = system->model;
    figure.title = model->title && *model->title ? model->title : model->name.text;
    return picture_write(&figure, path, error);
}

bool sensitivity_of_model(Invocation *call, Error *error) {
    static const char *const names[] = {"measure", "parameter", "derivative", "elasticity"};
    WriterOptions options = {.keep_rows = true};
    SystemSpec spec;
    const char *path = option_text(call, "--output", NULL);
    if ((path && !picture_format(path, &(ImageFormat){0}, error)) ||
        !option_format(call, &options.format, error) || !load_spec(call, &spec, error))
        return false;
    const System *system = system_build(&call->arena, &spec, &call->notes, error);
    Ranking ranking = {.system = system};
    if (!system || !choose_measures(call, &ranking, error) ||
        !find_rows(call, &spec, &ranking, error) || (path && !draw(call, &ranking, path, error)))
        return false;
    const Row *rows = ranking.rows;
    size_t count = ranking.count;
    if (!count)
        notes_add(&call->notes, NOTE_REMARK, (Place){0}, "the model has no parameters");
    Writer *writer = writer_open(stdout, &options, names, COUNT_OF(names), error);
    bool ok = writer;
    for (const Row *row = rows; ok && row < rows + count; row++) {
        Cell cells[] = {cell_text(system->columns[row->measure].name),
                        cell_text(system->columns[row->parameter].name),
                        cell_number(row->slope.derivative + 0), cell_number(row->elasticity)};
        ok = writer_row(writer, cells, error);
    }
    ok = ok && writer_finish(writer, error);
    writer_free(writer);
    if (ok && count && options.format == FORMAT_TABLE)
        print_text(
            "\nAn elasticity of 2 means that 1%% more of the parameter gives 2%% more of the "
            "measure.\n");
    return ok;
}
