// A stored study that is being shown, and the small queries that plots and reports make of it.
#pragma once

#include "store/catalogue.h"
#include "store/cursor.h"

typedef struct {
    Store *store;
    Arena *arena; // holds everything that is returned here
    Error *error;
    Revision revision;
    const Outline *outline;
    Views views;
    bool out_of_memory; // some text is incomplete; queries fail from then on
} Subject;

bool subject_open(Subject *subject, Store *store, Arena *arena, const Revision *revision,
                  Error *error);

// These never return NULL: without memory they give "" and set out_of_memory.
const char *subject_format(Subject *subject, const char *format, ...) PRINTF_LIKE(2, 3);
const char *subject_keep(Subject *subject, Buffer *buffer);   // frees the buffer
const char *subject_name(Subject *subject, const char *name); // as SQL quotes a name
const char *subject_literal(Subject *subject, const char *text);
const char *subject_show(Subject *subject, const Cell *cell);              // rounded for people
const char *subject_number(Subject *subject, double value);                // likewise
const char *subject_clip(Subject *subject, const char *text, size_t most); // bytes, and an ellipsis
const char *subject_join(Subject *subject, const char *list, const char *between, const char *item);

// The quoted name of the study's view with that suffix; NULL if it has none.
const char *subject_view(Subject *subject, const char *suffix);

// The view with a row for each design: NAME, or NAME_means under `uncertain`.
const char *subject_designs(Subject *subject);

const char *subject_title(const Subject *subject);                             // or else its name
const OutlineColumn *subject_objective(const Subject *subject, size_t number); // NULL past the last
const char *subject_ranking(Subject *subject); // for ORDER BY: the best first
const char *subject_keeping(Subject *subject); // as in "keep best 10"

typedef struct {
    const char **names;
    const Cell *cells;
    size_t width, count;
} Answer;

// Reads all the rows of a query, which must therefore be few.
bool subject_ask(Subject *subject, Answer *answer, const char *format, ...) PRINTF_LIKE(3, 4);

static inline const Cell *answer_row(const Answer *answer, size_t row) {
    return answer->cells + row * answer->width;
}

// A missing value if there is no such row or column.
const Cell *answer_cell(const Answer *answer, size_t row, const char *name);
double answer_number(const Answer *answer, size_t row, const char *name); // or NaN
