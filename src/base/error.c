#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CONTEXT_BYTES = 120, CAUSE_SIZE = 1024 };

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

void error_write(Error *error, ErrorKind kind, const char *format, ...) {
    char message[ERROR_MESSAGE_SIZE]; // apart, since an argument may be the old message
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(error->message, message, strlen(message) + 1);
    error->kind = kind;
}

// Writes the line around `place`, cut short if it is long, and a line of marks to go under it.
static void excerpt(Place place, char *line, char *marks) {
    const char *text = place.source->text;
    size_t size = place.source->size;
    size_t at = place.offset < size ? place.offset : size;
    size_t from = at;
    size_t to = at;
    while (from > 0 && text[from - 1] != '\n' && at - from < CONTEXT_BYTES)
        from--;
    while (from < at && continues_character(text[from]))
        from++;
    while (to < size && text[to] != '\n' && to - at < CONTEXT_BYTES)
        to++;
    while (to > at && continues_character(text[to]))
        to--;
    for (size_t i = from; i < to; i++) {
        *line++ = (char)((unsigned char)text[i] < ' ' ? ' ' : text[i]);
        if (!continues_character(text[i]) && (i <= at || i < at + place.length))
            *marks++ = (char)(i < at ? ' ' : i == at ? '^' : '~');
    }
    if (to == at)
        *marks++ = '^';
    *line = *marks = '\0';
}

void error_write_at(Error *error, Place place, const char *format, ...) {
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!place.source) {
        error_write(error, ERROR_INPUT, "%s", cause);
        return;
    }
    char line[2 * CONTEXT_BYTES + 2];
    char marks[2 * CONTEXT_BYTES + 2];
    excerpt(place, line, marks);
    Position position = place_position(place);
    error_write(error, ERROR_INPUT, "%s:%zu:%zu: %s\n    %s\n    %s", place.source->name,
                position.line, position.column, cause, line, marks);
}
