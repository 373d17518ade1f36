// Whether the simulator has an estimate, and if not, why.
#pragma once

#include <stdbool.h>

typedef enum {
    VERDICT_ESTIMATED,
    VERDICT_EXACT,      // chance plays no part
    VERDICT_NEVER_SEEN, // from here on there is no estimate
    VERDICT_NEVER_VARIED,
    VERDICT_TOO_RARE,
    VERDICT_CUT_SHORT,
    VERDICT_UNSETTLED,
    VERDICT_MAY_NEVER,
    VERDICT_INFINITE,
    VERDICT_UNDEFINED,
} Verdict;

static inline bool verdict_has_value(Verdict verdict) {
    return verdict <= VERDICT_EXACT;
}

// Why there is no estimate, as a phrase to follow the query or the measure that it is about.
const char *verdict_reason(Verdict verdict);
