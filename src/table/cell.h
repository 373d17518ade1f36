// One value of a table.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef enum { CELL_NULL, CELL_INTEGER, CELL_NUMBER, CELL_TEXT, CELL_BLOB } CellKind;

typedef struct {
    CellKind kind;
    union {
        int64_t integer;
        double number; // NaN is written as a missing value
        struct {
            const char *bytes; // of text or a blob; borrowed
            size_t size;
        };
    };
} Cell;

static inline Cell cell_null(void) {
    return (Cell){.kind = CELL_NULL};
}

static inline Cell cell_integer(int64_t integer) {
    return (Cell){.kind = CELL_INTEGER, .integer = integer};
}

static inline Cell cell_number(double number) {
    return (Cell){.kind = CELL_NUMBER, .number = number};
}

// NULL gives a missing value.
static inline Cell cell_text(const char *text) {
    return text ? (Cell){.kind = CELL_TEXT, .bytes = text, .size = strlen(text)} : cell_null();
}
