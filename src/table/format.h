// What the writer and its formats share.
#pragma once

#include "base/buffer.h"
#include "table/writer.h"

typedef struct Format Format;

struct Writer {
    FILE *file;
    WriterOptions options;
    const Format *format;
    char **names;
    size_t column_count;
    uint64_t row_count; // before the row being written
    Buffer out;         // formats add to this and set `failed` if they run out of memory
    void *state;        // the format's own
};

struct Format {
    size_t state_size; // the writer allocates and zeroes the state
    void (*begin)(Writer *writer);
    void (*row)(Writer *writer, const Cell *cells);
    void (*end)(Writer *writer);
    void (*release)(Writer *writer);
};

extern const Format aligned_format, csv_format, json_format;

// As SQL writes it: x'00ff'.
void format_add_blob(Buffer *out, const Cell *blob);
