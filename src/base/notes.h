// Warnings and remarks, collected for the command line to print. A zeroed Notes is empty.
#pragma once

#include "base/array.h"
#include "base/error.h"

typedef enum { NOTE_WARNING, NOTE_REMARK } NoteKind;

typedef struct {
    NoteKind kind;
    char *text;
} Note;

typedef struct {
    ARRAY(Note) list;
    size_t left_out; // for want of memory, or past the first hundred
} Notes;

// Formats like error_at. A repeated note is dropped, and so is any note if `notes` is NULL.
void notes_add(Notes *notes, NoteKind kind, Place place, const char *format, ...) PRINTF_LIKE(4, 5);

void notes_free(Notes *notes);
