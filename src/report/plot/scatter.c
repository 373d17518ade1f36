// Rows as dots: a plain scatter, and the Pareto frontier over the other designs.
#include "report/plot/slice.h"

#include <inttypes.h>
#include <math.h>

enum { ALL_DRAWN = 1200, QUICK_ROWS = 300000 };
enum { SERIES, X, X_COMPLEMENT, Y, Y_COMPLEMENT, FEASIBLE }; // the columns of the query

// Rows to draw. Of more than ALL_DRAWN, one is drawn for each occupied cell of a mesh.
typedef struct {
    const char *rows; // FROM ... WHERE ...
    const char *series;
    double count;
    size_t across, up; // the mesh
} Cloud;

// Sorting many rows into cells is slow, so then the cells alone are listed.
static bool by_cell(const Cloud *cloud) {
    return cloud->count > QUICK_ROWS;
}

static bool ask_dots(Sketch *sketch, const Cloud *cloud, Answer *dots) {
    Subject *subject = sketch->subject;
    const Figure *figure = sketch->figure;
    const char *x = sketch_scaled(sketch, &sketch->x, &figure->x);
    const char *y = sketch_scaled(sketch, &sketch->y, &figure->y);
    Buffer sql = {0};
    buffer_format(&sql, "%s AND ", cloud->rows);
    scale_add_within(&sql, &figure->x, x);
    buffer_add(&sql, " AND ");
    scale_add_within(&sql, &figure->y, y);
    const char *rows = subject_keep(subject, &sql);
    sql = (Buffer){0};
    scale_add_bin(&sql, &figure->x, x, cloud->across);
    buffer_add(&sql, ", 0 + 0, ");
    scale_add_bin(&sql, &figure->y, y, cloud->up);
    const char *cell = subject_keep(subject, &sql);
    if (by_cell(cloud))
        return subject_ask(subject, dots, "SELECT DISTINCT %s, %s, 0, feasible %s ORDER BY 2",
                           cloud->series, cell, rows);
    return subject_ask(
        subject, dots, "SELECT %s, %s, %s, %s, %s, feasible %s %s ORDER BY 2, 4", cloud->series,
        sketch->x.sql, sketch_complement(sketch, &sketch->x), sketch->y.sql,
        sketch_complement(sketch, &sketch->y), rows,
        cloud->count > ALL_DRAWN ? subject_format(subject, "GROUP BY 1, feasible, %s", cell) : "");
}

static double place(const Scale *scale, const Cell *cells, size_t cell_count) {
    return cell_count ? scale->low + (scale->high - scale->low) * (cell_as_number(cells) + 0.5) /
                                         (double)cell_count
                      : scale_position(scale, reading_of(cells));
}

// Draws the dots of one series, or of all if it is negative, that are feasible or that are not.
static bool add_dots(Sketch *sketch, const Cloud *cloud, const Answer *dots, int series,
                     bool feasible, Layer kind) {
    const Figure *figure = sketch->figure;
    Layer *layer = sketch_layer(sketch, kind.style, kind.colour, NULL, dots->count);
    for (size_t i = 0; layer && i < dots->count; i++) {
        const Cell *row = answer_row(dots, i);
        if ((series >= 0 && cell_as_number(&row[SERIES]) != series) ||
            (cell_as_number(&row[FEASIBLE]) == 1) != feasible)
            continue;
        layer->name = kind.name;
        layer->marks[layer->count++] =
            (Mark){.x = place(&figure->x, &row[X], by_cell(cloud) ? cloud->across : 0),
                   .y = place(&figure->y, &row[Y], by_cell(cloud) ? cloud->up : 0)};
    }
    return layer != NULL;
}

static bool add_rejected(Sketch *sketch, const Cloud *cloud, const Answer *dots) {
    return add_dots(sketch, cloud, dots, -1, false,
                    (Layer){LAYER_CLOUD, COLOUR_REJECTED, .name = "fails a requirement"});
}

static Cloud cloud_of(Sketch *sketch, const char *series, double count) {
    size_t across = sketch->request->coarse ? 36 : 90;
    if (count > ALL_DRAWN)
        sketch_say(sketch, "Dots that would overlap are drawn once.");
    return (Cloud){subject_format(sketch->subject, "%s AND %s NOT NULL", sketch->rows, series),
                   series, count, across, across * 5 / 9};
}

static void fit_scales(Sketch *sketch, const Extent extents[2]) {
    sketch->figure->x = sketch_scale(sketch, &sketch->x, &extents[0], sketch->request->log_x);
    sketch->figure->y = sketch_scale(sketch, &sketch->y, &extents[1], sketch->request->log_y);
}

static void pad_scales(Figure *figure) {
    scale_pad(&figure->x, 0.03);
    scale_pad(&figure->y, 0.05);
}

static void say_what_is_off_scale(Sketch *sketch, const Extent extents[2]) {
    const Scale *scales[] = {&sketch->figure->x, &sketch->figure->y};
    for (size_t i = 0; i < 2; i++)
        if (scales[i]->kind == SCALE_LOG && extents[i].least <= 0) {
            sketch_say(sketch, "Values that are not above 0 are off the log axis.");
            return;
        }
}

bool scatter_compose(Sketch *sketch) {
    Levels series;
    Extent extents[2];
    if (sketch->others == OTHERS_HOLD)
        slice_cut(sketch);
    else
        slice_cut_scenario(sketch);
    if (!sketch_levels(sketch, &sketch->by, SERIES_LIMIT, &series) ||
        !sketch_extents(sketch, sketch->rows, &sketch->x, &sketch->y, extents))
        return false;
    if (extents[0].count == 0)
        return sketch_fail_empty(sketch);
    fit_scales(sketch, extents);
    pad_scales(sketch->figure);
    say_what_is_off_scale(sketch, extents);
    Cloud cloud = cloud_of(sketch, series.number, extents[0].count);
    Answer dots;
    if (!ask_dots(sketch, &cloud, &dots))
        return false;
    size_t first = sketch->figure->layer_count;
    if (!add_rejected(sketch, &cloud, &dots))
        return false;
    sketch->figure->layers[first].colour = COLOUR_OTHERS;
    for (int i = 0; i < (int)series.count; i++)
        if (!add_dots(sketch, &cloud, &dots, i, true,
                      (Layer){LAYER_DOTS, series.colours[i], .name = series.names[i]}))
            return false;
    return sketch_ring_best(sketch);
}

// Takes in the other designs, but not so many that the frontier shrinks to a speck. True if all
// fit.
static bool widen(Scale *scale, const Extent *others, double frontier_count) {
    Reading least = {scale->kind == SCALE_LOG ? others->least_positive : others->least,
                     others->greatest_complement};
    double low = scale_position(scale, least);
    double high = scale_position(scale, (Reading){others->greatest, others->least_complement});
    double room = frontier_count > 2 ? scale->high - scale->low : INFINITY;
    if (others->count > 0 && isfinite(low + high)) {
        scale->low = fmax(scale->low - room, fmin(scale->low, low));
        scale->high = fmin(scale->high + room, fmax(scale->high, high));
    }
    return !(low < scale->low || high > scale->high);
}

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    return b ? common_divisor(b, a % b) : a;
}

// Behind the frontier of a large study, some of the points are looked up, since reading them all
// takes as long as the run. Steps of the golden ratio spread them evenly along every axis.
static void sample_others(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const Outline *outline = subject->outline;
    double wanted = (double)QUICK_ROWS / 2 / (double)outline->models.count;
    for (int i = 0; i < dimension_count(subject); i++)
        if (dimension_is_scenario(subject, i) && !(sketch->by.name && i == sketch->by.dimension))
            wanted *= (double)dimension_size(subject, i);
    uint64_t points = outline->point_count;
    if (8 * wanted > (double)points || wanted > 4 * QUICK_ROWS || outline->keep != KEEP_ALL ||
        sketch->of_means || sketch->request->where)
        return;
    uint64_t step = (uint64_t)(0.6180339887498949 * (double)points);
    while (common_divisor(step, points) > 1)
        step++;
    sketch->rows = subject_format(subject,
                                  "%s AND point IN (WITH RECURSIVE walk(n) AS (SELECT 0 UNION ALL"
                                  " SELECT (n + %" PRIu64 ") %% %" PRIu64
                                  " FROM walk LIMIT %.0f) SELECT n + 1 FROM walk)",
                                  sketch->rows, step, points, wanted);
    sketch_say(sketch, subject_format(subject, "The other designs are an even sample of 1 in %.0f.",
                                      (double)points / wanted));
}

static bool add_others(Sketch *sketch, const Levels *series, double frontier_count) {
    Subject *subject = sketch->subject;
    Figure *figure = sketch->figure;
    Extent extents[2];
    sample_others(sketch);
    if (!sketch_extents(sketch, sketch->rows, &sketch->x, &sketch->y, extents))
        return false;
    bool fit_across = widen(&figure->x, &extents[0], frontier_count);
    if (!widen(&figure->y, &extents[1], frontier_count) || !fit_across)
        sketch_say(sketch, "Designs far from the frontier are off the picture.");
    pad_scales(figure);
    Cloud cloud = cloud_of(sketch, "(0 + 0)", extents[0].count);
    if (sketch->by.name && dimension_is_scenario(subject, sketch->by.dimension))
        cloud.rows = subject_format(subject, "%s AND %s NOT NULL", cloud.rows, series->number);
    Answer dots;
    return ask_dots(sketch, &cloud, &dots) && add_rejected(sketch, &cloud, &dots) &&
           add_dots(sketch, &cloud, &dots, -1, true,
                    (Layer){LAYER_CLOUD, COLOUR_OTHERS, .name = "other designs"});
}

// A line may join the points only of a whole frontier, seen along both of its objectives.
static bool is_joined(const Sketch *sketch) {
    const Subject *subject = sketch->subject;
    for (size_t i = 0; i < subject->outline->objectives.count; i++)
        if (!field_is(&sketch->x, subject_objective(subject, i)->name) &&
            !field_is(&sketch->y, subject_objective(subject, i)->name))
            return false;
    return !sketch->by.name || dimension_is_scenario(subject, sketch->by.dimension);
}

bool frontier_compose(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const char *designs = sketch->view;
    slice_cut_scenario(sketch);
    const char *all = sketch->rows;
    const char *frontier = subject_format(subject, "FROM %s%s", subject_view(subject, "_pareto"),
                                          all + strlen("FROM ") + strlen(designs));
    Levels series;
    Extent extents[2];
    sketch->rows = frontier;
    if (!sketch_extents(sketch, frontier, &sketch->x, &sketch->y, extents))
        return false;
    if (extents[0].count == 0)
        return error_set(subject->error, ERROR_INPUT, "there is nothing to draw: %s",
                         subject->revision.counts.feasible
                             ? "no row chosen is on the frontier with finite objectives"
                             : "no design is feasible, so the frontier is empty");
    if (!sketch_levels(sketch, &sketch->by, SERIES_LIMIT, &series))
        return false;
    fit_scales(sketch, extents);
    say_what_is_off_scale(sketch, extents);
    sketch->rows = all;
    if (subject->outline->keep == KEEP_PARETO)
        pad_scales(sketch->figure);
    else if (!add_others(sketch, &series, extents[0].count))
        return false;
    Cloud cloud = {frontier, series.number, extents[0].count, is_joined(sketch) ? 400 : 90,
                   is_joined(sketch) ? 220 : 50};
    Answer dots;
    if (!ask_dots(sketch, &cloud, &dots))
        return false;
    for (int i = 0; i < (int)series.count; i++)
        if (!add_dots(sketch, &cloud, &dots, i, true,
                      (Layer){is_joined(sketch) ? LAYER_LINE : LAYER_DOTS, series.colours[i],
                              .name = series.names[i] ? series.names[i] : "frontier"}))
            return false;
    return sketch_ring_best(sketch);
}
