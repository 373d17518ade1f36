// Exact JSON: an array of objects, one a line.
#include "base/number.h"
#include "base/text.h"
#include "table/format.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Buffer keys;  // each with the punctuation around it
    size_t *ends; // key i is from ends[i] to ends[i + 1]
} Json;

static void add_escaped(Buffer *out, const char *text, size_t size) {
    size_t done = 0;
    for (size_t at = 0, length; at < size; at += length) {
        int32_t code;
        length = text_character(text + at, size - at, &code);
        if (code != '"' && code != '\\' && !text_is_unsafe(code))
            continue;
        buffer_add_bytes(out, text + done, at - done);
        done = at + length;
        if (code == '"' || code == '\\' || code == '\n')
            buffer_format(out, "\\%c", code == '\n' ? 'n' : code);
        else
            buffer_format(out, "\\u%04x", code < 0 ? 0xFFFDU : (unsigned)code);
    }
    if (done < size)
        buffer_add_bytes(out, text + done, size - done);
}

static void add_value(Buffer *out, const Cell *cell) {
    char text[NUMBER_TEXT_SIZE];
    if (cell->kind == CELL_INTEGER) {
        buffer_add_bytes(out, text, number_format_integer(cell->integer, text));
    } else if (cell->kind == CELL_NUMBER && isfinite(cell->number)) {
        buffer_add_bytes(out, text, number_format_exact(cell->number, text));
    } else if (cell->kind == CELL_NUMBER && isinf(cell->number)) {
        buffer_add(out, cell->number < 0 ? "\"-inf\"" : "\"inf\"");
    } else if (cell->kind == CELL_TEXT || cell->kind == CELL_BLOB) {
        buffer_add(out, "\"");
        if (cell->kind == CELL_TEXT)
            add_escaped(out, cell->bytes, cell->size);
        else
            format_add_blob(out, cell);
        buffer_add(out, "\"");
    } else {
        buffer_add(out, "null");
    }
}

// A repeated key would hide a value, so the second `a` becomes `a:2`.
static void add_key(Buffer *keys, char *const *names, size_t column) {
    size_t occurrence = 1;
    for (size_t i = 0; i < column; i++)
        occurrence += strcmp(names[i], names[column]) == 0;
    buffer_add(keys, column ? ", \"" : "\"");
    add_escaped(keys, names[column], strlen(names[column]));
    if (occurrence > 1)
        buffer_format(keys, ":%zu", occurrence);
    buffer_add(keys, "\": ");
}

static void begin(Writer *writer) {
    Json *json = writer->state;
    json->ends = calloc(writer->column_count + 1, sizeof *json->ends);
    for (size_t i = 0; json->ends && i < writer->column_count; i++) {
        add_key(&json->keys, writer->names, i);
        json->ends[i + 1] = json->keys.length;
    }
    writer->out.failed = !json->ends || json->keys.failed;
    buffer_add(&writer->out, "[");
}

static void row(Writer *writer, const Cell *cells) {
    const Json *json = writer->state;
    buffer_add(&writer->out, writer->row_count ? ",\n  {" : "\n  {");
    for (size_t i = 0; i < writer->column_count; i++) {
        buffer_add_bytes(&writer->out, json->keys.text + json->ends[i],
                         json->ends[i + 1] - json->ends[i]);
        add_value(&writer->out, &cells[i]);
    }
    buffer_add(&writer->out, "}");
}

static void end(Writer *writer) {
    buffer_add(&writer->out, writer->row_count ? "\n]\n" : "]\n");
}

static void release(Writer *writer) {
    Json *json = writer->state;
    buffer_free(&json->keys);
    free(json->ends);
}

const Format json_format = {sizeof(Json), begin, row, end, release};
