// Messages and tables for people. Users' text is made safe for the terminal on its way out.
#pragma once

#include "base/notes.h"
#include "store/cursor.h"
#include "table/writer.h"

void print_error(const Error *error);
void print_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void print_notes(Notes *notes); // and empties them

// To standard output.
void print_text(const char *format, ...) PRINTF_LIKE(1, 2);

// These write the cursor's rows and close it. It may be NULL after a failure.
bool write_cursor(FILE *file, Cursor *cursor, const WriterOptions *options, Error *error);
bool print_cursor(Cursor *cursor, const WriterOptions *options, Error *error);

// Short texts to use within one expression, as in print_text("%s", phrase_count(n).text).
typedef struct {
    char text[80];
} Phrase;

Phrase phrase_count(uint64_t count);                    // 1,234,567
Phrase phrase_plural(uint64_t count, const char *noun); // 1 point, 2 points
Phrase phrase_duration(double seconds);                 // 3 ms, 4.2 s, 5 min 10 s
Phrase phrase_rate(double per_second);                  // 0.25, 8,100, 38.2 million
