// The margin of `require a == b` is -|a - b|, which does not say which way to go.
#pragma once

#include "model/system.h"

static inline bool requirement_is_equality(const Requirement *requirement) {
    return requirement->condition->kind == EXPR_EQUAL;
}

// A system for system_judge alone, in which each such requirement is `a >= b`, with the margin
// a - b. The original must outlive it.
const System *system_with_signed_margins(Arena *arena, const System *system, Error *error);
