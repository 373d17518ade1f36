// What the parser's tests share. The arena is the group's state.
#pragma once

#include "base/array.h"
#include "base/source.h"
#include "lang/parse.h"
#include "support/test.h"

typedef struct {
    const char *text, *message;
} Refusal;

static inline int open_arena(void **state) {
    *state = calloc(1, sizeof(Arena));
    return !*state;
}

static inline int close_arena(void **state) {
    arena_free(*state);
    free(*state);
    return 0;
}

static inline const Source *source_of(Arena *arena, const char *text) {
    Error error;
    const Source *source = source_from_bytes(arena, "test", text, strlen(text), &error);
    assert_ok(source, error);
    return source;
}

static inline const Syntax *parsed(Arena *arena, const char *text) {
    Error error;
    const Syntax *syntax = parse_file(arena, source_of(arena, text), &error);
    assert_ok(syntax, error);
    return syntax;
}

// Each text is tried after the heading.
static inline void assert_refusals(Arena *arena, const char *heading, const Refusal *refusals,
                                   size_t count) {
    for (size_t i = 0; i < count; i++) {
        Error error;
        const char *text = arena_format(arena, "%s%s", heading, refusals[i].text);
        require_that(!parse_file(arena, source_of(arena, text), &error), "accepted: %s", text);
        assert_int_equal(error.kind, ERROR_INPUT);
        assert_contains(error.message, refusals[i].message);
    }
}

static inline const char *text_at(Arena *arena, Place place) {
    return arena_string(arena, place.source->text + place.offset, place.length);
}
