// A native chart, built up as its sheet's rows are written.
#pragma once

#include "table/xlsx.h"

#include <xlsxwriter.h>

typedef struct {
    double least, greatest;
} AxisRange;

typedef struct {
    lxw_chart *chart; // NULL if the sheet has none
    bool lines;
    uint64_t name_hash;                     // of the last series
    lxw_row_t starts[XLSX_MOST_SERIES + 1]; // of each series, and the row after the last
    size_t series_count;
    AxisRange x, y;
} ChartBuilder;

// Both are false when memory runs out.
bool chart_builder_start(ChartBuilder *builder, lxw_workbook *workbook, const XlsxChart *chart);
bool chart_builder_finish(ChartBuilder *builder, lxw_worksheet *sheet);

void chart_builder_row(ChartBuilder *builder, lxw_row_t row, const Cell *cells);
