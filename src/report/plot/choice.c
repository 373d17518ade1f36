#include "report/plot/choice.h"

enum { HEAT_MAP_LEVELS = 12 }; // on each of two axes, for a heat map to be the default

// Whether it is shown already, or has nothing to show.
static bool is_spent(const Sketch *sketch, int dimension) {
    if (dimension_size(sketch->subject, dimension) < 2 ||
        (sketch->varies.count && cell_as_number(&sketch->varies.cells[dimension]) == 0))
        return true;
    const Field *fields[] = {&sketch->x, &sketch->y, &sketch->by};
    for (size_t i = 0; i < 3; i++)
        if (fields[i]->name && fields[i]->dimension == dimension)
            return true;
    return false;
}

// How well a dimension serves as a side of a plot; 0 for not at all. Long axes of numbers are best.
static double merit_as_side(const Sketch *sketch, int dimension) {
    const Subject *subject = sketch->subject;
    double size = (double)dimension_size(subject, dimension);
    if (is_spent(sketch, dimension))
        return 0;
    if (dimension_is_kind(subject, dimension, AXIS_SAMPLE))
        return subject->outline->uncertain ? 0.5 : 100 + SERIES_LIMIT;
    if (sketch->sparse && dimension_is_scenario(subject, dimension) &&
        sketch->request->kind != PLOT_HEAT)
        return 1e16 + size;
    return dimension_is_grid(subject, dimension) ? (size > 2 ? 100 + size : 2) : 99 - 1 / size;
}

// Models come first, then the longest axis that can be shown whole.
static double merit_as_series(const Sketch *sketch, int dimension) {
    const Subject *subject = sketch->subject;
    double size = (double)dimension_size(subject, dimension);
    if (is_spent(sketch, dimension) || dimension_is_kind(subject, dimension, AXIS_SAMPLE) ||
        (sketch->sparse && !dimension_is_scenario(subject, dimension)))
        return 0;
    return dimension == dimension_of_models(subject) ? 100 : size <= SERIES_LIMIT ? size : 1 / size;
}

// A field with no name if no dimension has any merit. A tie goes to the later one.
static Field choose(Sketch *sketch, double (*merit)(const Sketch *, int)) {
    int best = NO_DIMENSION;
    for (int i = 0; i < dimension_count(sketch->subject); i++)
        if (merit(sketch, i) > 0 && (best < 0 || merit(sketch, i) >= merit(sketch, best)))
            best = i;
    return best < 0 ? (Field){0} : dimension_field(sketch->subject, best);
}

// Two sampled parameters share a dimension, so `choose` would pass over the second.
static Field choose_second_side(Sketch *sketch, const Field *first) {
    const Outline *outline = sketch->subject->outline;
    for (size_t i = 0; field_is_sampled(sketch->subject, first) && i < outline->columns.count; i++)
        if (outline->columns.items[i].axis == first->dimension &&
            !field_is(first, outline->columns.items[i].name))
            return field_of_column(sketch->subject, &outline->columns.items[i]);
    return choose(sketch, merit_as_side);
}

static PlotKind kind_of_view(const PlotRequest *request) {
    if (plot_names_view(request, "_pareto"))
        return PLOT_FRONTIER;
    if (plot_names_view(request, "_effects") || plot_names_view(request, "_sensitivity"))
        return PLOT_TORNADO;
    return PLOT_ANY;
}

static PlotKind choose_kind(Sketch *sketch) {
    const Subject *subject = sketch->subject;
    const PlotRequest *request = sketch->request;
    if (field_is_input(&sketch->x) && field_is_input(&sketch->y) &&
        (!sketch->by.name || sketch->by.is_measure))
        return PLOT_HEAT;
    if (request->x || request->y || request->suffix)
        return PLOT_CURVES;
    if (subject->outline->objectives.count > 1 && views_find(subject->views, "_pareto") &&
        subject->revision.counts.feasible && subject->revision.finished && !request->no_frontier)
        return PLOT_FRONTIER;
    size_t long_axes = 0;
    for (int i = 0; i < dimension_count(subject); i++)
        long_axes += dimension_is_grid(subject, i) && !is_spent(sketch, i) &&
                     dimension_size(subject, i) >= HEAT_MAP_LEVELS;
    bool plain = !request->by && !sketch->sparse && subject->outline->models.count == 1;
    return long_axes > 1 && plain ? PLOT_HEAT : PLOT_CURVES;
}

static bool complete_heat(Sketch *sketch) {
    Field *result = sketch->y.name && !field_is_input(&sketch->y) ? &sketch->y : &sketch->by;
    Field *side = result == &sketch->y ? &sketch->by : &sketch->y;
    sketch->z = result->name ? *result : field_of_result(sketch->subject, sketch->x.name);
    sketch->y = *side;
    sketch->by = (Field){0};
    if (!sketch->x.name)
        sketch->x = choose_second_side(sketch, &sketch->y);
    if (!sketch->y.name)
        sketch->y = choose_second_side(sketch, &sketch->x);
    if (!field_is_input(&sketch->x) || !field_is_input(&sketch->y) ||
        field_is(&sketch->x, sketch->y.name) || sketch->z.is_text)
        return sketch_refuse(sketch,
                             "a heat map needs two varied columns for --x and --y, and takes a "
                             "measure for --by");
    return true;
}

static bool complete_frontier(Sketch *sketch) {
    Subject *subject = sketch->subject;
    if (subject->outline->objectives.count < 2)
        return sketch_refuse(sketch,
                             "a frontier needs two objectives; add a 'maximize' or a 'minimize'");
    if (!views_find(subject->views, "_pareto"))
        return sketch_refuse(sketch, "'keep best' stores no frontier; 'keep pareto' does");
    for (size_t i = 0; i < subject->outline->objectives.count; i++) {
        Field objective = field_of_column(subject, subject_objective(subject, i));
        if (!field_is(&sketch->x, objective.name) && !field_is(&sketch->y, objective.name) &&
            !(sketch->y.name && sketch->x.name))
            *(sketch->y.name ? &sketch->x : &sketch->y) = objective;
    }
    const Outline *outline = subject->outline;
    if (!sketch->by.name && outline->models.count > 1)
        sketch->by = field_of_model(subject);
    if (!sketch->by.name && outline->per.count)
        sketch->by = field_of_column(subject, &outline->columns.items[outline->per.items[0]]);
    return true;
}

// Only a grid has curves; other columns scatter.
static PlotKind complete_curves(Sketch *sketch, PlotKind kind) {
    Subject *subject = sketch->subject;
    if (!sketch->x.name)
        sketch->x = choose(sketch, merit_as_side);
    if (!sketch->x.name)
        sketch->x = field_of_model(subject);
    if (!sketch->y.name)
        sketch->y = field_of_result(sketch->subject, sketch->x.name);
    if (!sketch->by.name && !sketch->request->single && field_is_input(&sketch->x))
        sketch->by = choose(sketch, merit_as_series);
    if (!sketch->by.name && !field_is_input(&sketch->x) && subject->outline->models.count > 1)
        sketch->by = field_of_model(subject);
    bool on_grid = dimension_is_grid(subject, sketch->x.dimension);
    return sketch->x.is_text || (on_grid && kind == PLOT_CURVES) ? PLOT_CURVES : PLOT_SCATTER;
}

static bool complete_tornado(Sketch *sketch) {
    if (sketch->x.name || sketch->by.name)
        return sketch_refuse(sketch,
                             "a tornado chart takes its measure as --y, and no --x or --by");
    if (!sketch->y.name)
        sketch->y = field_of_result(sketch->subject, NULL);
    return true;
}

bool choice_complete(Sketch *sketch, PlotKind *kind) {
    const PlotRequest *request = sketch->request;
    PlotKind implied = kind_of_view(request);
    *kind = request->kind != PLOT_ANY ? request->kind
            : implied != PLOT_ANY     ? implied
                                      : choose_kind(sketch);
    if (implied != PLOT_ANY && *kind != implied)
        return sketch_refuse(
            sketch, "that view has its own kind of plot; for another --kind, name the study");
    if (*kind == PLOT_TORNADO)
        return complete_tornado(sketch);
    if (*kind == PLOT_HEAT)
        return complete_heat(sketch);
    if (*kind == PLOT_FRONTIER)
        return complete_frontier(sketch);
    *kind = complete_curves(sketch, *kind);
    return true;
}
