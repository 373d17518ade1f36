#include "cli/print.h"

#include "base/text.h"

#include <stdarg.h>

enum { LONGEST_TEXT = 8192 };

static void print_message(const char *label, const char *text) {
    fflush(stdout);
    fputs(label, stderr);
    text_write_safe(stderr, text);
    fputc('\n', stderr);
}

void print_error(const Error *error) {
    print_message("error: ", error->message);
}

void print_warning(const char *format, ...) {
    char text[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_message("warning: ", text);
}

void print_notes(Notes *notes) {
    for (size_t i = 0; i < notes->list.count; i++) {
        const Note *note = &notes->list.items[i];
        print_message(note->kind == NOTE_WARNING ? "warning: " : "note: ", note->text);
    }
    if (notes->left_out)
        print_warning("%s not shown", phrase_plural(notes->left_out, "more warning").text);
    notes_free(notes);
}

void print_text(const char *format, ...) {
    char text[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_write_safe(stdout, text);
}

bool write_cursor(FILE *file, Cursor *cursor, const WriterOptions *options, Error *error) {
    if (!cursor)
        return false;
    // The first row comes before the header, so that a query that fails at once prints nothing.
    const Cell *cells = cursor_next(cursor, error);
    Writer *writer = cursor_failed(cursor) ? NULL
                                           : writer_open(file, options, cursor_names(cursor),
                                                         cursor_width(cursor), error);
    bool ok = writer != NULL;
    while (ok && cells && (ok = writer_row(writer, cells, error)))
        cells = cursor_next(cursor, error);
    ok = cursor_close(cursor) && ok && writer_finish(writer, error);
    writer_free(writer);
    return ok;
}

bool print_cursor(Cursor *cursor, const WriterOptions *options, Error *error) {
    return write_cursor(stdout, cursor, options, error);
}
