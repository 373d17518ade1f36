// What each character means to the language, those pasted from papers included.
#pragma once

#include "lang/token.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int32_t code;  // 0 at the end of the source
    char plain;    // the ASCII character that it is or stands for; else 0
    size_t length; // in bytes
} Character;

Character character_at(const Source *source, size_t offset);

bool character_starts_name(Character character);
bool character_continues_name(Character character);
bool character_is_visible(Character character);

static inline bool character_is_digit(Character character) {
    return character.code >= '0' && character.code <= '9';
}

// For one character that stands for a whole token, such as an arrow. TOKEN_END for any other.
TokenKind character_token(Character character);

// What to write in place of a character that the language lacks; NULL if nothing comes to mind.
const char *character_advice(Character character);
