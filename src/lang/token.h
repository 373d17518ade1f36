// The words and symbols of the language.
#pragma once

#include "base/place.h"

typedef enum {
    TOKEN_END, // of a statement
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_AND, // the reserved words, from here to TOKEN_PI
    TOKEN_OR,
    TOKEN_NOT,
    TOKEN_IN,
    TOKEN_DO,
    TOKEN_INF,
    TOKEN_PI,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER,
    TOKEN_EQUAL,
    TOKEN_UNEQUAL,
    TOKEN_LESS,
    TOKEN_AT_MOST,
    TOKEN_GREATER,
    TOKEN_AT_LEAST,
    TOKEN_ASSIGN,
    TOKEN_TILDE,
    TOKEN_ARROW,
    TOKEN_DOTS,
    TOKEN_COMMA,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_OPEN_SQUARE,
    TOKEN_CLOSE_SQUARE,
} TokenKind;

typedef struct {
    TokenKind kind;
    Place place;
    union {
        const char *text; // of a name or a string
        double number;
    };
} Token;
