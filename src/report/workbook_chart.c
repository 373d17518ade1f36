#include "report/workbook_chart.h"

#include "store/cursor.h"

enum { MOST_POINTS_IN_SERIES = 1000 };

typedef struct {
    const View *view;
    const OutlineColumn *x, *y;
    const char *aggregate; // of y over the rows with one x
    bool lines;
    const char *title;
    Buffer series; // SQL for a row's series name
} Choice;

static bool is_on_grid(const Outline *outline, const OutlineColumn *column) {
    AxisKind kind = outline->axes.items[column->axis].kind;
    return kind != AXIS_POINTS && kind != AXIS_SAMPLE;
}

static uint64_t levels(const Outline *outline, const OutlineColumn *column) {
    return column->axis < 0 ? 0 : outline->axes.items[column->axis].count;
}

// A grid axis is preferred to a sample, and a longer axis to a shorter one.
static const OutlineColumn *choose_x(const Outline *outline, const OutlineColumn *y) {
    const OutlineColumn *best = NULL;
    uint64_t best_score = 0;
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (column->role != ROLE_PARAMETER || levels(outline, column) < 2 || column == y ||
            !column_is_of_design(outline, column))
            continue;
        uint64_t score = is_on_grid(outline, column) ? levels(outline, column) : 1;
        if (score > best_score) {
            best = column;
            best_score = score;
        }
    }
    return best;
}

static void name_series_by(Choice *choice, const char *name, bool with_name) {
    Buffer *sql = &choice->series;
    buffer_add(sql, sql->length ? " || ', ' || " : "");
    if (with_name) {
        sql_add_text(sql, name);
        buffer_add(sql, " || ' = ' || ");
    }
    buffer_add(sql, "coalesce(");
    sql_add_name(sql, name);
    buffer_add(sql, ", '')");
}

// Scenarios are never mixed. Short axes also get series of their own, while there is room.
static uint64_t choose_series(Choice *choice, const Outline *outline, bool with_short_axes) {
    uint64_t count = outline->models.count;
    if (count > 1)
        name_series_by(choice, "model", false);
    for (int scenarios = 1; scenarios >= !with_short_axes; scenarios--) {
        for (size_t i = 0; i < outline->columns.count; i++) {
            const OutlineColumn *column = &outline->columns.items[i];
            bool is_scenario = false;
            for (size_t j = 0; j < outline->per.count; j++)
                is_scenario |= outline->per.items[j] == i;
            uint64_t size = levels(outline, column);
            if (is_scenario != scenarios || column == choice->x || column == choice->y ||
                (!is_scenario &&
                 (size < 2 || !is_on_grid(outline, column) || size > XLSX_COLOURS / count)))
                continue;
            name_series_by(choice, column->name, !column_is_label(column));
            count *= size ? size : 1;
        }
    }
    if (choice->series.length == 0)
        name_series_by(choice, "model", false);
    return count;
}

static void choose_frontier(Choice *choice, Arena *arena, const Outline *outline) {
    choice->x = &outline->columns.items[outline->objectives.items[1].column];
    choice->y = &outline->columns.items[outline->objectives.items[0].column];
    choice->title =
        arena_format(arena, "The frontier: %s against %s", choice->y->name, choice->x->name);
    choose_series(choice, outline, false);
}

static void choose_curves(Choice *choice, Arena *arena, const Outline *outline) {
    bool ranked = outline->objectives.count > 0;
    int y = ranked ? (int)outline->objectives.items[0].column
                   : outline_find_column(outline, "availability");
    choice->y = y < 0 ? NULL : &outline->columns.items[y];
    choice->x = choose_x(outline, choice->y);
    if (!choice->x || !choice->y)
        return;
    choice->lines = is_on_grid(outline, choice->x);
    uint64_t shown = choose_series(choice, outline, true) * levels(outline, choice->x);
    uint64_t rows = outline->point_count * outline->models.count;
    if (outline->uncertain)
        rows /= outline->axes.items[outline_sample_axis(outline)].count;
    bool reduced = choice->lines && shown < rows;
    choice->title = arena_format(
        arena, "%s%s%s against %s",
        !reduced ? ""
        : ranked ? "Best "
                 : "Mean ",
        choice->y->name, outline->uncertain ? " (mean over the sample)" : "", choice->x->name);
}

// Rows of series, x, y and the number of series; a long series is thinned evenly.
static Cursor *open_data(Store *store, const Choice *choice, bool only_feasible, Error *error) {
    Buffer sql = {.failed = choice->series.failed || !choice->title};
    buffer_format(&sql,
                  "WITH drawn AS (SELECT s, x, %s(y) AS y, min(p) AS p FROM (SELECT %s AS s,"
                  " point AS p, ",
                  choice->aggregate, buffer_text(&choice->series));
    sql_add_name(&sql, choice->x->name);
    buffer_add(&sql, " AS x, ");
    sql_add_name(&sql, choice->y->name);
    buffer_add(&sql, " AS y FROM main.");
    sql_add_name(&sql, choice->view->name);
    buffer_format(
        &sql,
        " WHERE %s) WHERE abs(x) < 1e307 AND abs(y) < 1e307 GROUP BY s, x),"
        " placed AS (SELECT *, min(p) OVER series AS start, count(*) OVER series AS size,"
        "  row_number() OVER (series ORDER BY x) AS place FROM drawn"
        "  WINDOW series AS (PARTITION BY s)),"
        " ranked AS (SELECT *, dense_rank() OVER (ORDER BY start, s) AS number FROM placed)"
        " SELECT s, x, y, (SELECT count(DISTINCT s) FROM drawn) FROM ranked"
        " WHERE number <= %d AND ((place - 1) %% (size/%d + 1) = 0 OR place = size)"
        " ORDER BY number, x",
        only_feasible ? "feasible" : "error IS NULL", XLSX_MOST_SERIES, MOST_POINTS_IN_SERIES);
    return cursor_open_built(store, &sql, NO_CELLS, error);
}

static const char *axis_title(Arena *arena, const OutlineColumn *column) {
    return column->description ? arena_format(arena, "%s: %s", column->name, column->description)
                               : column->name;
}

static bool write_sheet(Xlsx *xlsx, Arena *arena, const Choice *choice, Cursor *data,
                        const char *scope, Error *error) {
    const Cell *row = cursor_next(data, error);
    if (!row)
        return true;
    XlsxChart chart = {arena_format(arena, "%s%s", choice->title, scope),
                       axis_title(arena, choice->x), axis_title(arena, choice->y), choice->lines};
    if (chart.title && row[3].integer > XLSX_MOST_SERIES)
        chart.title = arena_format(arena, "%s (%d of %lld series)", chart.title, XLSX_MOST_SERIES,
                                   (long long)row[3].integer);
    if (!chart.title || !chart.x_title || !chart.y_title)
        return error_memory(error);
    const char *const headers[] = {"series", choice->x->name, choice->y->name};
    bool ok = xlsx_sheet(xlsx, "Chart", headers, 3, &chart, error);
    while (ok && row && (ok = xlsx_row(xlsx, row, error)))
        row = cursor_next(data, error);
    return ok;
}

bool workbook_chart_write(Xlsx *xlsx, Store *store, Arena *arena, const Revision *revision,
                          const Outline *outline, Views views, Error *error) {
    bool ranked = outline->objectives.count > 0;
    Choice choice = {.view = views_find(views, "_pareto"),
                     .aggregate = !ranked                                 ? "avg"
                                  : outline->objectives.items[0].maximize ? "max"
                                                                          : "min"};
    Counts counts = revision->counts;
    const char *scope = "";
    if (choice.view && outline->objectives.count > 1 && counts.feasible > 0) {
        choose_frontier(&choice, arena, outline);
    } else {
        const View *means = views_find(views, "_means");
        choice.view = means ? means : views_find(views, "");
        choose_curves(&choice, arena, outline);
        scope = outline->keep != KEEP_ALL                            ? ", among the rows kept"
                : counts.feasible == 0                               ? " (none is feasible)"
                : counts.feasible + counts.failed < counts.evaluated ? ", where feasible"
                                                                     : "";
    }
    bool ok = true;
    if (choice.view && choice.x && choice.y) {
        Cursor *data = open_data(store, &choice, counts.feasible > 0, error);
        ok = write_sheet(xlsx, arena, &choice, data, scope, error);
        ok = cursor_close(data) && ok;
    }
    buffer_free(&choice.series);
    return ok;
}
