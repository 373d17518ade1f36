#include "table/writer.h"

#include "table/format.h"

#include <errno.h>
#include <stdlib.h>

enum { WRITE_SIZE = 1 << 16 };

static const Format *const FORMATS[] = {
    [FORMAT_TABLE] = &aligned_format, [FORMAT_CSV] = &csv_format, [FORMAT_JSON] = &json_format};

void format_add_blob(Buffer *out, const Cell *blob) {
    static const char HEX[] = "0123456789abcdef";
    buffer_add(out, "x'");
    for (size_t i = 0; i < blob->size; i++) {
        unsigned char byte = (unsigned char)blob->bytes[i];
        buffer_add_bytes(out, (char[]){HEX[byte >> 4], HEX[byte & 15]}, 2);
    }
    buffer_add(out, "'");
}

static bool set_up(Writer *writer, const char *const *names, size_t column_count) {
    writer->names = calloc(column_count + 1, sizeof *writer->names);
    if (!writer->names)
        return false;
    for (; writer->column_count < column_count; writer->column_count++) {
        writer->names[writer->column_count] = strdup(names[writer->column_count]);
        if (!writer->names[writer->column_count])
            return false;
    }
    writer->state = calloc(1, writer->format->state_size);
    if (writer->state)
        writer->format->begin(writer);
    return writer->state && !writer->out.failed;
}

static void release(Writer *writer) {
    if (!writer)
        return;
    if (writer->state)
        writer->format->release(writer);
    for (size_t i = 0; i < writer->column_count; i++)
        free(writer->names[i]);
    free(writer->names);
    free(writer->state);
    buffer_free(&writer->out);
    free(writer);
}

Writer *writer_open(FILE *file, const WriterOptions *options, const char *const *names,
                    size_t column_count, Error *error) {
    Writer *writer = malloc(sizeof *writer);
    if (writer) {
        *writer = (Writer){.file = file, .options = *options, .format = FORMATS[options->format]};
        if (set_up(writer, names, column_count))
            return writer;
    }
    release(writer);
    error_memory(error);
    return NULL;
}

static bool write_out(Writer *writer, Error *error) {
    Buffer *out = &writer->out;
    if (out->failed)
        return error_memory(error);
    if (fwrite(buffer_text(out), 1, out->length, writer->file) != out->length ||
        fflush(writer->file) != 0)
        return error_set(error, ERROR_SYSTEM, "cannot write %s: %s",
                         writer->options.target ? writer->options.target : "the output",
                         strerror(errno));
    buffer_clear(out);
    return true;
}

bool writer_row(Writer *writer, const Cell *cells, Error *error) {
    writer->format->row(writer, cells);
    writer->row_count++;
    return (writer->out.length < WRITE_SIZE && !writer->out.failed) || write_out(writer, error);
}

bool writer_close(Writer *writer, bool ok, Error *error) {
    if (ok && writer->format->end)
        writer->format->end(writer);
    ok = ok && write_out(writer, error);
    release(writer);
    return ok;
}
