#include "cli/print.h"

#include "base/text.h"

#include <inttypes.h>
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

Phrase phrase_count(uint64_t count) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    Phrase phrase = {{0}};
    char *end = phrase.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return phrase;
}

Phrase phrase_plural(uint64_t count, const char *noun) {
    Phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.30s %.40s%s", phrase_count(count).text, noun,
             count == 1 ? "" : "s");
    return phrase;
}

Phrase phrase_duration(double seconds) {
    Phrase phrase;
    size_t size = sizeof phrase.text;
    uint64_t whole = seconds < 1e15 ? (uint64_t)(seconds + 0.5) : (uint64_t)1e15;
    if (seconds < 0.9995)
        snprintf(phrase.text, size, "%.0f ms", seconds < 0.001 ? 1 : 1000 * seconds);
    else if (whole < 60)
        snprintf(phrase.text, size, "%.1f s", seconds);
    else if (whole < 3600)
        snprintf(phrase.text, size, "%" PRIu64 " min %" PRIu64 " s", whole / 60, whole % 60);
    else if (whole / 3600 < 48)
        snprintf(phrase.text, size, "%" PRIu64 " h %" PRIu64 " min", whole / 3600, whole / 60 % 60);
    else
        return phrase_plural(whole / 86400, "day");
    return phrase;
}

Phrase phrase_rate(double per_second) {
    Phrase phrase;
    if (per_second >= 1e6)
        snprintf(phrase.text, sizeof phrase.text, "%.1f million", per_second / 1e6);
    else if (per_second >= 10)
        return phrase_count((uint64_t)per_second);
    else
        snprintf(phrase.text, sizeof phrase.text, "%.2g", per_second);
    return phrase;
}
