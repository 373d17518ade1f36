// Cuts a source into tokens, a statement at a time.
#pragma once

#include "base/arena.h"
#include "base/array.h"
#include "lang/token.h"

enum { NAME_LENGTH_LIMIT = 200, NESTING_LIMIT = 200, TOKEN_LIMIT = 4000000 };

// Start with the first three fields, and free tokens.items at the end.
typedef struct {
    Arena *arena;
    const Source *source;
    Error *error;
    ARRAY(Token) tokens; // of the latest statement; the last is TOKEN_END
    size_t offset, tokens_so_far;
    const char *mu; // the micro sign or the Greek letter, whichever a name here used first
} Lexer;

// Passes over empty lines. At the end of the source, the statement is a TOKEN_END alone.
bool lexer_read_statement(Lexer *lexer);
