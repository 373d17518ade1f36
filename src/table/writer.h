// Writes a table a row at a time, in bounded memory.
//
//     Writer *writer = writer_open(file, &options, names, count, error);
//     bool ok = writer != NULL;
//     while (ok && ...)
//         ok = writer_row(writer, cells, error);
//     ok = ok && writer_finish(writer, error);
//     writer_free(writer);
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

// From "table", "csv" or "json"; anything else is an input error that lists them.
bool table_format_parse(const char *name, TableFormat *format, Error *error);

typedef struct Writer Writer;

// The names are copied. The file stays the caller's.
Writer *writer_open(FILE *file, const WriterOptions *options, const char *const *names,
                    size_t column_count, Error *error);

// One cell a column; none is needed after the call. A failed write is an ERROR_SYSTEM.
bool writer_row(Writer *writer, const Cell *cells, Error *error);

// Writes what was held back and flushes the file.
bool writer_finish(Writer *writer, Error *error);

void writer_free(Writer *writer); // accepts NULL
