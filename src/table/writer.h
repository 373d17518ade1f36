// Writes a table a row at a time, in bounded memory.
//
//     Writer *writer = writer_open(file, &options, names, count, error);
//     bool ok = writer != NULL;
//     while (ok && ...)
//         ok = writer_row(writer, cells, error);
//     return writer_close(writer, ok, error);
#pragma once

#include "base/error.h"
#include "table/cell.h"

#include <stdio.h>

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON } TableFormat;

// Zeroed options give a table for people.
typedef struct {
    TableFormat format;
    bool excel;         // CSV: a byte-order mark and CRLF
    bool decimal_comma; // CSV: 0,5 between semicolons
    bool keep_rows;     // table: never turn a single wide row into name and value lines
    size_t indent;      // table: spaces before each line
    const char *target; // names the file in a write error; NULL for "the output"
} WriterOptions;

typedef struct Writer Writer;

// The names are copied. The file stays the caller's.
Writer *writer_open(FILE *file, const WriterOptions *options, const char *const *names,
                    size_t column_count, Error *error);

// One cell a column; none is needed after the call. A failed write is an ERROR_SYSTEM.
bool writer_row(Writer *writer, const Cell *cells, Error *error);

// If `ok`, writes what was held back and flushes the file; true if that works. Either way it frees
// the writer, which may be NULL unless `ok`.
bool writer_close(Writer *writer, bool ok, Error *error);
