#include "report/plot/cloud.h"

enum { ALL_DRAWN = 1200 };
enum { SERIES, X, X_COMPLEMENT, Y, Y_COMPLEMENT, FEASIBLE }; // the columns of the query

// Sorting many rows into cells is slow, so then the cells alone are listed.
static bool by_cell(const Cloud *cloud) {
    return cloud->count > QUICK_ROWS;
}

bool cloud_ask(Sketch *sketch, const Cloud *cloud, Answer *dots) {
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

bool cloud_add_dots(Sketch *sketch, const Cloud *cloud, const Answer *dots, int series,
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

bool cloud_add_rejected(Sketch *sketch, const Cloud *cloud, const Answer *dots) {
    return cloud_add_dots(sketch, cloud, dots, -1, false,
                          (Layer){LAYER_CLOUD, COLOUR_REJECTED, .name = "fails a requirement"});
}

Cloud cloud_of(Sketch *sketch, const char *series, double count) {
    size_t across = sketch->request->coarse ? 36 : 90;
    if (count > ALL_DRAWN)
        sketch_say(sketch, "Dots that would overlap are drawn once.");
    return (Cloud){subject_format(sketch->subject, "%s AND %s NOT NULL", sketch->rows, series),
                   series, count, across, across * 5 / 9};
}

static void say_what_is_off_scale(Sketch *sketch, const Extent extents[2]) {
    const Scale *scales[] = {&sketch->figure->x, &sketch->figure->y};
    for (size_t i = 0; i < 2; i++)
        if (scales[i]->kind == SCALE_LOG && extents[i].least <= 0) {
            sketch_say(sketch, "Values that are not above 0 are off the log axis.");
            return;
        }
}

void cloud_fit_scales(Sketch *sketch, const Extent extents[2]) {
    sketch->figure->x = sketch_scale(sketch, &sketch->x, &extents[0], sketch->request->log_x);
    sketch->figure->y = sketch_scale(sketch, &sketch->y, &extents[1], sketch->request->log_y);
    say_what_is_off_scale(sketch, extents);
}

void cloud_pad_scales(Figure *figure) {
    scale_pad(&figure->x, 0.03);
    scale_pad(&figure->y, 0.05);
}
