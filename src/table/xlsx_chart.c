#include "table/xlsx_chart.h"

#include "base/hash.h"
#include "base/text.h"

#include <math.h>

enum { CHART_COLUMN = 4, LOG_RATIO = 100, MOST_MARKED_ON_LINE = 25 };

// Okabe and Ito's palette, which colour-blind readers can tell apart.
static const lxw_color_t COLOURS[XLSX_COLOURS] = {0x0072B2, 0xD55E00, 0x009E73,        0xCC79A7,
                                                  0xE69F00, 0x56B4E9, LXW_COLOR_BLACK, 0x999999};

// libxlsxwriter takes a title that starts with = for a formula.
static const char *as_title(Buffer *buffer, const char *text) {
    buffer_clear(buffer);
    buffer_add(buffer, *text == '=' ? " " : "");
    text_add_safe(buffer, text, strlen(text), false);
    return buffer_text(buffer);
}

bool chart_builder_start(ChartBuilder *builder, lxw_workbook *workbook, const XlsxChart *chart) {
    uint8_t type = chart->lines ? LXW_CHART_SCATTER_STRAIGHT_WITH_MARKERS : LXW_CHART_SCATTER;
    *builder = (ChartBuilder){.chart = workbook_add_chart(workbook, type),
                              .lines = chart->lines,
                              .x = {INFINITY, -INFINITY},
                              .y = {INFINITY, -INFINITY}};
    if (!builder->chart)
        return false;
    Buffer text = {0};
    chart_title_set_name(builder->chart, as_title(&text, chart->title));
    chart_title_set_name_font(builder->chart, &(lxw_chart_font){.size = 13});
    chart_axis_set_name(builder->chart->x_axis, as_title(&text, chart->x_title));
    chart_axis_set_name(builder->chart->y_axis, as_title(&text, chart->y_title));
    bool ok = !text.failed;
    buffer_free(&text);
    return ok;
}

static void include(AxisRange *range, const Cell *cell) {
    double value = cell->kind == CELL_INTEGER  ? (double)cell->integer
                   : cell->kind == CELL_NUMBER ? cell->number
                                               : NAN;
    *range = (AxisRange){fmin(range->least, value), fmax(range->greatest, value)};
}

void chart_builder_row(ChartBuilder *builder, lxw_row_t row, const Cell *cells) {
    uint64_t hash = cells[0].kind == CELL_TEXT ? hash_bytes(0, cells[0].bytes, cells[0].size) : 0;
    if (builder->series_count == 0 || hash != builder->name_hash) {
        if (builder->series_count == XLSX_MOST_SERIES)
            return;
        builder->starts[builder->series_count++] = row;
        builder->name_hash = hash;
    }
    builder->starts[builder->series_count] = row + 1;
    include(&builder->x, &cells[1]);
    include(&builder->y, &cells[2]);
}

static void style_axis(lxw_chart_axis *axis, AxisRange range) {
    if (range.least > 0 && range.greatest >= LOG_RATIO * range.least)
        chart_axis_set_log_base(axis, 10);
    chart_axis_set_num_format(axis, "General");
    chart_axis_set_crossing_min(axis);
    chart_axis_set_label_position(axis, LXW_CHART_AXIS_LABEL_POSITION_LOW);
    chart_axis_major_gridlines_set_visible(axis, LXW_TRUE);
    chart_axis_major_gridlines_set_line(axis, &(lxw_chart_line){.color = 0xE0E0E0, .width = 0.5F});
}

static bool add_series(const ChartBuilder *builder, size_t at, const char *sheet) {
    lxw_row_t first = builder->starts[at];
    lxw_row_t last = builder->starts[at + 1] - 1;
    lxw_chart_series *series = chart_add_series(builder->chart, NULL, NULL);
    if (!series)
        return false;
    chart_series_set_name_range(series, sheet, first, 0);
    chart_series_set_categories(series, sheet, first, 1, last, 1);
    chart_series_set_values(series, sheet, first, 2, last, 2);
    lxw_color_t colour = COLOURS[at % XLSX_COLOURS];
    bool repeats = at >= XLSX_COLOURS;
    lxw_chart_line line = {.color = colour,
                           .width = 1.5F,
                           .none = !builder->lines,
                           .dash_type =
                               repeats ? LXW_CHART_LINE_DASH_DASH : LXW_CHART_LINE_DASH_SOLID};
    chart_series_set_line(series, &line);
    bool marked = !builder->lines || last - first < MOST_MARKED_ON_LINE;
    uint8_t marker = repeats ? LXW_CHART_MARKER_TRIANGLE : LXW_CHART_MARKER_CIRCLE;
    chart_series_set_marker_type(series, marked ? marker : LXW_CHART_MARKER_NONE);
    chart_series_set_marker_size(series, 5);
    chart_series_set_marker_fill(series, &(lxw_chart_fill){.color = colour});
    chart_series_set_marker_line(series, &(lxw_chart_line){.color = colour});
    return true;
}

bool chart_builder_finish(ChartBuilder *builder, lxw_worksheet *sheet) {
    lxw_chart *chart = builder->chart;
    bool ok = true;
    for (size_t i = 0; ok && i < builder->series_count; i++)
        ok = add_series(builder, i, sheet->name);
    if (ok && builder->series_count > 0) {
        style_axis(chart->x_axis, builder->x);
        style_axis(chart->y_axis, builder->y);
        chart_legend_set_position(chart, builder->series_count > 1 ? LXW_CHART_LEGEND_BOTTOM
                                                                   : LXW_CHART_LEGEND_NONE);
        lxw_chart_options size = {.x_scale = 1.8, .y_scale = 1.9};
        ok = worksheet_insert_chart_opt(sheet, 1, CHART_COLUMN, chart, &size) == LXW_NO_ERROR;
    }
    *builder = (ChartBuilder){0};
    return ok;
}
