// The functions that ask something of the solved model, such as `average`.
#pragma once

#include <stdbool.h>

typedef enum {
    QUERY_AVERAGE,
    QUERY_ENTRIES,
    QUERY_FREQUENCY,
    QUERY_TIME_UNTIL,
    QUERY_TOTAL_UNTIL,
    QUERY_AT, // from here on a query has a time
    QUERY_TOTAL,
    QUERY_THROUGHOUT,
    QUERY_EVER,
} QueryKind;

enum { QUERY_KINDS = QUERY_EVER + 1 };

typedef struct {
    const char *name;
    const char *arguments; // X is a reward, C a condition, t a time and T a tag
    const char *usage;
} QueryFunction;

extern const QueryFunction query_functions[QUERY_KINDS];

bool query_function_find(const char *name, QueryKind *kind);
