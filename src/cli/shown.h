// The few of a study's columns that fit a table on the terminal.
#pragma once

#include "store/outline.h"

enum { SHOWN_LIMIT = 16 };

typedef struct {
    size_t columns[SHOWN_LIMIT];
    size_t count;
} Shown;

// Adds a column, unless it is there or `limit` are.
void shown_add(Shown *shown, size_t column, size_t limit);

// What tells one design from another: the scenario, and then the varied columns.
Shown shown_of_design(const Outline *outline, size_t limit);
