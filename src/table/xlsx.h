// Writes an Excel workbook a row at a time, in constant memory.
#pragma once

#include "base/output.h"
#include "table/cell.h"

enum { XLSX_COLOURS = 8, XLSX_MOST_SERIES = 2 * XLSX_COLOURS };

// A scatter chart beside a sheet of three columns: a series' name, x and y. A series is a run of
// rows with one name, and there are at most XLSX_MOST_SERIES.
typedef struct {
    const char *title, *x_title, *y_title;
    bool lines; // or just markers
} XlsxChart;

typedef struct Xlsx Xlsx;

// The workbook goes to `output`, which the caller then closes.
Xlsx *xlsx_open(const OutputFile *output, Error *error);

// Starts a sheet with a frozen header and filters. The name is short and plain. Rows past Excel's
// limit go on to "name 2" and so on. `chart` may be NULL. Nothing is needed after the call.
bool xlsx_sheet(Xlsx *xlsx, const char *name, const char *const *headers, size_t column_count,
                const XlsxChart *chart, Error *error);

// What Excel cannot hold as a number, such as infinity or a 19-digit id, is written as text.
bool xlsx_row(Xlsx *xlsx, const Cell *cells, Error *error);

bool xlsx_finish(Xlsx *xlsx, Error *error);

void xlsx_free(Xlsx *xlsx); // accepts NULL
