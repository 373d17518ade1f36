#include "cli/sensitivity_model.h"

#include "cli/load.h"
#include "cli/options.h"
#include "cli/print.h"
#include "core/slope/slope.h"

#include <stdlib.h>

typedef struct {
    size_t measure, parameter; // columns
    Slope slope;
    double elasticity;
} Row;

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

static bool find_rows(Invocation *call, const SystemSpec *spec, const System *system, Row *rows,
                      Error *error) {
    size_t measure_count = system->column_count - system->parameter_count;
    double *columns = ARENA_NEW(&call->arena, double, system->column_count);
    Slope *slopes = ARENA_NEW(&call->arena, Slope, measure_count);
    if (!columns || !slopes)
        return error_memory(error);
    if (!solve(call, system, columns, error))
        return false;
    for (size_t parameter = 0; parameter < system->parameter_count; parameter++) {
        if (!slopes_find(spec, system, columns, parameter, slopes, error))
            return false;
        for (size_t i = 0; i < measure_count; i++, rows++) {
            size_t measure = system->parameter_count + i;
            double derivative = slopes[i].derivative;
            *rows = (Row){measure, parameter, slopes[i],
                          columns[measure] == 0
                              ? NAN
                              : derivative * columns[parameter] / columns[measure] + 0};
            remark_on(&call->notes, system, columns, rows);
        }
    }
    return true;
}

bool sensitivity_of_model(Invocation *call, Error *error) {
    static const char *const names[] = {"measure", "parameter", "derivative", "elasticity"};
    WriterOptions options = {.keep_rows = true};
    SystemSpec spec;
    if (!option_format(call, &options.format, error) || !load_spec(call, &spec, error))
        return false;
    const System *system = system_build(&call->arena, &spec, &call->notes, error);
    if (!system)
        return false;
    size_t count = system->parameter_count * (system->column_count - system->parameter_count);
    Row *rows = ARENA_NEW(&call->arena, Row, count);
    if (!(rows || error_memory(error)) || !find_rows(call, &spec, system, rows, error))
        return false;
    if (!count)
        notes_add(&call->notes, NOTE_REMARK, (Place){0}, "the model has no parameters");
    qsort(rows, count, sizeof *rows, compare_rows);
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
