#include "base/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NOTES = 100 };

void notes_add(Notes *notes, NoteKind kind, Place place, const char *format, ...) {
    if (!notes)
        return;
    if (notes->list.count >= MOST_NOTES) {
        notes->left_out++;
        return;
    }
    char cause[ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    Error placed;
    error_write_at(&placed, place, "%s", cause);
    for (size_t i = 0; i < notes->list.count; i++)
        if (strcmp(notes->list.items[i].text, placed.message) == 0)
            return;
    Note note = {kind, strdup(placed.message)};
    if (!note.text || !ARRAY_PUSH(&notes->list, note)) {
        free(note.text);
        notes->left_out++;
    }
}

void notes_free(Notes *notes) {
    for (size_t i = 0; i < notes->list.count; i++)
        free(notes->list.items[i].text);
    free(notes->list.items);
    *notes = (Notes){0};
}
