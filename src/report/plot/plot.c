#include "report/plot/plot.h"

#include "base/phrase.h"
#include "report/plot/recover.h"
#include "report/plot/slice.h"

enum { HEAT_MAP_LEVELS = 12 }; // on each of two axes, for a heat map to be the default

static bool names_view(const PlotRequest *request, const char *suffix) {
    return request->suffix && strcmp(request->suffix, suffix) == 0;
}

static bool is_sampled(const Sketch *sketch, const Field *field) {
    return field->name && dimension_is_kind(sketch->subject, field->dimension, AXIS_SAMPLE);
}

static bool is_input(const Field *field) {
    return field->name && field->dimension != NO_DIMENSION;
}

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

Field sketch_choose_result(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const OutlineColumn *column;
    for (size_t i = 0; (column = subject_objective(subject, i)); i++)
        if (column->role == ROLE_MEASURE && !field_is(&sketch->x, column->name))
            return field_of_column(subject, column);
    const char *name = field_is(&sketch->x, "availability") ? "mtsf" : "availability";
    return field_of_column(
        subject, &subject->outline->columns.items[outline_find_column(subject->outline, name)]);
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
    for (size_t i = 0; is_sampled(sketch, first) && i < outline->columns.count; i++)
        if (outline->columns.items[i].axis == first->dimension &&
            !field_is(first, outline->columns.items[i].name))
            return field_of_column(sketch->subject, &outline->columns.items[i]);
    return choose(sketch, merit_as_side);
}

static PlotKind choose_kind(Sketch *sketch) {
    const Subject *subject = sketch->subject;
    const PlotRequest *request = sketch->request;
    if (names_view(request, "_pareto"))
        return PLOT_FRONTIER;
    if (names_view(request, "_effects") || names_view(request, "_sensitivity"))
        return PLOT_TORNADO;
    if (is_input(&sketch->x) && is_input(&sketch->y) && (!sketch->by.name || sketch->by.is_measure))
        return PLOT_HEAT;
    if (request->x || request->y || sketch->request->suffix)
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

static bool refuse(Sketch *sketch, const char *cause) {
    return error_set(sketch->subject->error, ERROR_INPUT, "%s", cause);
}

static bool complete_heat(Sketch *sketch) {
    Field *result = sketch->y.name && !is_input(&sketch->y) ? &sketch->y : &sketch->by;
    Field *side = result == &sketch->y ? &sketch->by : &sketch->y;
    sketch->z = result->name ? *result : sketch_choose_result(sketch);
    sketch->y = *side;
    sketch->by = (Field){0};
    if (!sketch->x.name)
        sketch->x = choose_second_side(sketch, &sketch->y);
    if (!sketch->y.name)
        sketch->y = choose_second_side(sketch, &sketch->x);
    if (!is_input(&sketch->x) || !is_input(&sketch->y) || field_is(&sketch->x, sketch->y.name) ||
        sketch->z.is_text)
        return refuse(sketch, "a heat map needs two varied columns for --x and --y, and takes a "
                              "measure for --by");
    return true;
}

static bool complete_frontier(Sketch *sketch) {
    Subject *subject = sketch->subject;
    if (subject->outline->objectives.count < 2)
        return refuse(sketch, "a frontier needs two objectives; add a 'maximize' or a 'minimize'");
    if (!views_find(subject->views, "_pareto"))
        return refuse(sketch, "'keep best' stores no frontier; 'keep pareto' does");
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
        sketch->y = sketch_choose_result(sketch);
    if (!sketch->by.name && !sketch->request->single && is_input(&sketch->x))
        sketch->by = choose(sketch, merit_as_series);
    if (!sketch->by.name && !is_input(&sketch->x) && subject->outline->models.count > 1)
        sketch->by = field_of_model(subject);
    bool on_grid = dimension_is_grid(subject, sketch->x.dimension);
    return sketch->x.is_text || (on_grid && kind == PLOT_CURVES) ? PLOT_CURVES : PLOT_SCATTER;
}

static bool check_fields(Sketch *sketch, PlotKind kind) {
    Subject *subject = sketch->subject;
    if (kind != PLOT_HEAT && (sketch->y.is_text || (kind == PLOT_FRONTIER && sketch->x.is_text)))
        return refuse(sketch, subject_format(subject, "%s is text; give it as --by%s",
                                             sketch->y.is_text ? sketch->y.name : sketch->x.name,
                                             kind == PLOT_FRONTIER ? "" : " or --x"));
    bool groups = is_input(&sketch->by) ? !is_sampled(sketch, &sketch->by)
                                        : kind != PLOT_CURVES && !sketch->by.is_measure;
    if (sketch->by.name && !groups)
        return refuse(sketch, subject_format(subject,
                                             "--by takes the model or a column that "
                                             "'vary' or 'points' gives, and %s is neither",
                                             sketch->by.name));
    if (sketch->others == OTHERS_BEST && !subject->outline->objectives.count)
        return refuse(sketch, "--others best needs a study with an objective");
    if (sketch->sparse && sketch->request->others == OTHERS_MEAN)
        return refuse(sketch, "--others mean needs the rows that were not kept");
    return true;
}

static bool find_what_varies(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const char *list = "";
    for (int i = 0; i < dimension_count(subject); i++) {
        const char *level = dimension_level(subject, i);
        list = subject_join(subject, list, ", ",
                            subject_format(subject, "min(%s) < max(%s)", level, level));
    }
    return subject_ask(subject, &sketch->varies, "SELECT %s FROM %s WHERE %s", list,
                       subject_view(subject, ""), sketch->where);
}

static bool read_request(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const PlotRequest *request = sketch->request;
    if ((request->x && !field_find(subject, request->x, &sketch->x)) ||
        (request->y && !field_find(subject, request->y, &sketch->y)) ||
        (request->by && !field_find(subject, request->by, &sketch->by)))
        return false;
    // The line end closes any comment.
    sketch->where = request->where ? subject_format(subject, "(%s\n)", request->where) : "1";
    Keep keep = subject->outline->keep;
    sketch->sparse = keep == KEEP_BEST || keep == KEEP_PARETO || names_view(request, "_best");
    bool chooses = !request->x || !request->by;
    return !request->where || !chooses || names_view(request, "_sensitivity") ||
           request->kind == PLOT_TORNADO || find_what_varies(sketch);
}

static void choose_rows(Sketch *sketch, PlotKind kind) {
    Subject *subject = sketch->subject;
    const PlotRequest *request = sketch->request;
    bool of_sample = is_sampled(sketch, &sketch->x) || is_sampled(sketch, &sketch->y);
    sketch->of_means = subject->outline->uncertain && (!of_sample || names_view(request, "_best"));
    sketch->view = names_view(request, "_best") ? subject_view(subject, "_best")
                   : sketch->of_means           ? subject_designs(subject)
                                                : subject_view(subject, "");
    bool holds =
        !sketch->sparse && is_input(&sketch->x) &&
        !(request->kind == PLOT_SCATTER && dimension_is_grid(subject, sketch->x.dimension));
    sketch->others = request->others != OTHERS_ANY                   ? request->others
                     : holds || kind == PLOT_TORNADO                 ? OTHERS_HOLD
                     : kind == PLOT_SCATTER || kind == PLOT_FRONTIER ? OTHERS_ANY
                                                                     : OTHERS_BEST;
}

static void say_what_rows_are(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const Revision *revision = &subject->revision;
    if (sketch->of_means)
        sketch_say(sketch, "Values are means over the sample.");
    const char *where = sketch->request->where;
    const char *caption = sketch->figure->caption;
    if (where && !(caption && strcmp(caption, subject_format(subject, "Held at %s.", where)) == 0))
        sketch_say(sketch, subject_format(subject, "Rows where %s.", where));
    if (sketch->recovered)
        sketch_say(sketch, sketch->recovered);
    else if (subject->outline->keep != KEEP_ALL)
        sketch_say(sketch, subject_format(subject, "Only the rows stored under '%s' are known.",
                                          subject_keeping(subject)));
    if (!revision->finished)
        sketch_say(sketch, subject_format(subject, "Unfinished: %s of %s are evaluated.",
                                          phrase_count(revision->counts.evaluated).text,
                                          phrase_plural(revision->total, "row").text));
}

// Curves and maps through the best design need rows that were not kept. Unless they were asked for
// as such, the best of the kept rows will do; along a scenario, those say more in any case.
static bool recover_if_sparse(Sketch *sketch, PlotKind kind) {
    Subject *subject = sketch->subject;
    const PlotRequest *request = sketch->request;
    if (!sketch->sparse || names_view(request, "_best"))
        return true;
    if (kind == PLOT_TORNADO)
        return recover_rows(sketch, true);
    bool on_grid = kind == PLOT_CURVES || (kind == PLOT_HEAT && !is_sampled(sketch, &sketch->x) &&
                                           !is_sampled(sketch, &sketch->y));
    bool apt =
        request->others == OTHERS_ANY && !dimension_is_scenario(subject, sketch->x.dimension);
    if (!on_grid || !(apt || request->others == OTHERS_HOLD))
        return true;
    if (!recover_rows(sketch, false))
        return apt && subject->error->kind == ERROR_INPUT;
    sketch->others = OTHERS_HOLD;
    return true;
}

static bool compose(Sketch *sketch) {
    static bool (*const composers[])(Sketch *) = {[PLOT_CURVES] = curves_compose,
                                                  [PLOT_SCATTER] = scatter_compose,
                                                  [PLOT_HEAT] = heat_compose,
                                                  [PLOT_FRONTIER] = frontier_compose,
                                                  [PLOT_TORNADO] = tornado_compose};
    const PlotRequest *request = sketch->request;
    PlotKind kind = request->kind == PLOT_ANY ? choose_kind(sketch) : request->kind;
    if (kind == PLOT_TORNADO) {
        if (request->x || request->by)
            return refuse(sketch, "a tornado chart takes its measure as --y, and no --x or --by");
        sketch->y = request->y ? sketch->y : sketch_choose_result(sketch);
        if (views_find(sketch->subject->views, "_sensitivity") && !names_view(request, "_effects"))
            return tornado_compose_indices(sketch);
    } else if (kind == PLOT_HEAT || kind == PLOT_FRONTIER) {
        if (!(kind == PLOT_HEAT ? complete_heat(sketch) : complete_frontier(sketch)))
            return false;
    } else {
        kind = complete_curves(sketch, kind);
    }
    choose_rows(sketch, kind);
    sketch->figure->key_title = sketch->by.name;
    if (!check_fields(sketch, kind) || !slice_find_reference(sketch) ||
        !recover_if_sparse(sketch, kind) || !composers[kind](sketch))
        return false;
    say_what_rows_are(sketch);
    return true;
}

bool plot_compose(Subject *subject, const PlotRequest *request, Figure *figure) {
    const Outline *outline = subject->outline;
    *figure = (Figure){.title = outline->title && *outline->title ? outline->title : outline->name};
    Sketch sketch = {.subject = subject, .request = request, .figure = figure};
    if (read_request(&sketch) && compose(&sketch))
        return !subject->out_of_memory || error_memory(subject->error);
    // A frontier that nobody asked for may have no finite point.
    if (request->kind != PLOT_ANY || request->suffix || request->no_frontier ||
        outline->objectives.count < 2 || subject->error->kind != ERROR_INPUT)
        return false;
    PlotRequest other = *request;
    other.no_frontier = true;
    return plot_compose(subject, &other, figure);
}
