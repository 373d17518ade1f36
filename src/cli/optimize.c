#include "cli/inquiry.h"
#include "cli/options.h"
#include "cli/print.h"
#include "study/optimum/optimum.h"

enum { GROUPS_SHOWN = 20, CELLS_SHOWN = 16, ROW_START = 2 };

// The summary's columns: some of the view's, then the first objective at the grid's best design.
typedef struct {
    size_t places[CELLS_SHOWN];
    const char *names[CELLS_SHOWN + 1];
    size_t count;
} Selected;

static void select_column(Selected *selected, const Outline *outline, size_t column, size_t limit) {
    for (size_t i = 0; i < selected->count; i++)
        if (selected->places[i] == ROW_START + column)
            return;
    if (selected->count >= limit)
        return;
    selected->places[selected->count] = ROW_START + column;
    selected->names[selected->count++] = outline->columns.items[column].name;
}

static void select_named(Selected *selected, const Outline *outline, const Expr *expr) {
    int column = expr->kind == EXPR_NAME ? outline_find_column(outline, expr->name.text) : -1;
    if (column >= 0 && outline->columns.items[column].role == ROLE_MEASURE)
        select_column(selected, outline, (size_t)column, CELLS_SHOWN - 1);
    for (size_t i = 0; i < expr->operand_count; i++)
        select_named(selected, outline, expr->operands[i]);
}

// What names a design, then the measures that are required (or else availability), then the
// objective.
static Selected select_columns(const Study *study) {
    const Outline *outline = &study->outline;
    Selected selected = {0};
    for (size_t i = 0; i < outline->per.count; i++)
        select_column(&selected, outline, outline->per.items[i], CELLS_SHOWN - 4);
    if (outline->models.count > 1) {
        selected.places[selected.count] = 1;
        selected.names[selected.count++] = "model";
    }
    for (size_t i = 0; i < outline->columns.count; i++) {
        int axis = outline->columns.items[i].axis;
        if (axis >= 0 && axis != study_uncertain_axis(study))
            select_column(&selected, outline, i, CELLS_SHOWN - 2);
    }
    Exprs requirements = study->syntax->requirements;
    for (size_t i = 0; i < requirements.count; i++)
        select_named(&selected, outline, requirements.items[i]);
    if (!requirements.count)
        select_column(&selected, outline, (size_t)outline_find_column(outline, "availability"),
                      CELLS_SHOWN - 1);
    select_column(&selected, outline, outline->objectives.items[0].column, CELLS_SHOWN);
    selected.names[selected.count] = "best on the grid";
    return selected;
}

static bool print_group(Optimum *optimum, const Winner *group, const Selected *selected,
                        Writer *writer, Error *error) {
    Arena arena = {0};
    Cell cells[CELLS_SHOWN + 1];
    const Cell *row = optimum_row(optimum, &group->best, &arena, error);
    for (size_t i = 0; row && i < selected->count; i++)
        cells[i] = row[selected->places[i]];
    Standing grid = group->grid.standing;
    bool maximize = optimum->space.study->outline.objectives.items[0].maximize;
    cells[selected->count] = grid.grade == GRADE_FEASIBLE
                                 ? cell_number(maximize ? -grid.value : grid.value)
                                 : cell_text("none feasible");
    bool ok = row && writer_row(writer, cells, error);
    arena_free(&arena);
    return ok;
}

static bool print_groups(Optimum *optimum, Error *error) {
    const Study *study = optimum->space.study;
    size_t feasible = 0;
    for (size_t i = 0; i < optimum->groups.count; i++)
        feasible += optimum->groups.items[i].best.standing.grade == GRADE_FEASIBLE;
    if (!feasible)
        return true;
    Objective first = study->outline.objectives.items[0];
    print_text("\nOptimum by %s %s%s:\n", first.maximize ? "greatest" : "least",
               study->outline.uncertain ? "mean " : "",
               study->outline.columns.items[first.column].name);
    Selected selected = select_columns(study);
    Writer *writer = writer_open(stdout, &(WriterOptions){.indent = 2}, selected.names,
                                 selected.count + 1, error);
    bool ok = writer != NULL;
    for (size_t i = 0, shown = 0; ok && i < optimum->groups.count && shown < GROUPS_SHOWN; i++)
        if (optimum->groups.items[i].best.standing.grade == GRADE_FEASIBLE) {
            ok = print_group(optimum, &optimum->groups.items[i], &selected, writer, error);
            shown++;
        }
    ok = ok && writer_finish(writer, error);
    writer_free(writer);
    if (ok && feasible > GROUPS_SHOWN)
        print_text("  and %s more\n", phrase_count(feasible - GROUPS_SHOWN).text);
    return ok;
}

static bool print_answer(const Inquiry *inquiry, Optimum *optimum, const char *remarks,
                         Error *error) {
    bool summary = inquiry_start_summary(inquiry);
    if (summary && !print_groups(optimum, error))
        return false;
    inquiry_print_remarks(inquiry, remarks);
    if (summary)
        print_text("\nView in %s: %s" OPTIMUM_SUFFIX "\n", store_path(inquiry->store),
                   inquiry->revision.name);
    return inquiry_print_view(inquiry, OPTIMUM_SUFFIX, error);
}

static bool check_objective(const Study *study, Error *error) {
    return study->outline.objectives.count ||
           error_at(error, study->syntax->name.place,
                    "this study has no objective to optimize; add 'maximize NAME' or 'minimize "
                    "NAME'");
}

static bool optimize(Invocation *call, Error *error) {
    Inquiry inquiry;
    Optimum optimum = {0};
    Buffer remarks = {0};
    bool ok = inquiry_begin(&inquiry, call, error) && check_objective(inquiry.study, error) &&
              inquiry_open(&inquiry, (const char *[]){OPTIMUM_SUFFIX, NULL}, true, error) &&
              optimum_find(&optimum, inquiry.study, inquiry.jobs, &call->notes, error) &&
              optimum_remarks(&optimum, &remarks, error) &&
              optimum_store(&optimum, inquiry.store, &inquiry.revision, remarks.text, error) &&
              print_answer(&inquiry, &optimum, buffer_text(&remarks), error);
    buffer_free(&remarks);
    optimum_free(&optimum);
    inquiry_end(&inquiry);
    return ok;
}

const Command optimize_command = {
    .name = "optimize",
    .operands = "STUDY",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "find the best design between the grid's points",
    .details = "Ranges and bounded draws become continuous; lists, CSV rows, whole numbers,\n"
               "distributions and models are enumerated. The study is run first if need be. The\n"
               "best feasible design of each 'per' group goes into the view NAME_optimum.",
    .example = "sojourn optimize studies/repair_crew.study",
    .options =
        (const Option[]){OPTION_DB, OPTION_FORMAT, OPTION_JOBS, OPTION_QUIET, OPTION_DECIMAL, {0}},
    .run = optimize,
};
