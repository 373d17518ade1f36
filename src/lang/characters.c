#include "lang/characters.h"

#include "base/array.h"

#include <string.h>
#include <utf8proc.h>

enum { FULL_WIDTH_FIRST = 0xFF01, FULL_WIDTH_LAST = 0xFF5E };

static bool is_among(int32_t code, const char *characters) {
    utf8proc_uint8_t bytes[5] = {0};
    return code && utf8proc_encode_char(code, bytes) && strstr(characters, (const char *)bytes);
}

static char plain_form(int32_t code) {
    static const struct {
        const char *characters;
        char plain;
    } look_alikes[] = {
        {"−–‐‑‒", '-'},   {"×·⋅∙∗", '*'},
        {"÷∕⁄", '/'},     {"∼˜", '~'},
        {"“”„‟«»″", '"'}, {"\u200B\u2060\uFEFF\u00AD\u200E\u200F", ' '}, // these have no width
    };
    if (code == '\t' || code == '\f' || code == '\v')
        return ' ';
    if (code < 0x80)
        return (char)code;
    if (code >= FULL_WIDTH_FIRST && code <= FULL_WIDTH_LAST)
        return (char)(code - FULL_WIDTH_FIRST + '!');
    if (utf8proc_category(code) == UTF8PROC_CATEGORY_ZS)
        return ' ';
    for (size_t i = 0; i < COUNT_OF(look_alikes); i++)
        if (is_among(code, look_alikes[i].characters))
            return look_alikes[i].plain;
    return 0;
}

Character character_at(const Source *source, size_t offset) {
    if (offset >= source->size)
        return (Character){0};
    int32_t code = (unsigned char)source->text[offset];
    if (code > 0 && code < 0x80)
        return (Character){code, plain_form(code), 1};
    utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)source->text + offset,
                                               (utf8proc_ssize_t)(source->size - offset), &code);
    if (length <= 0 || code == 0)
        return (Character){.code = 0xFFFD, .length = 1};
    return (Character){code, plain_form(code), (size_t)length};
}

bool character_starts_name(Character character) {
    if (character.code < 0x80)
        return character.code == '_' ||
               ((character.code | 0x20) >= 'a' && (character.code | 0x20) <= 'z');
    utf8proc_category_t category = utf8proc_category(character.code);
    return character.plain == '_' || category == UTF8PROC_CATEGORY_NL ||
           (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO);
}

bool character_continues_name(Character character) {
    if (character.code < 0x80)
        return character_starts_name(character) || character_is_digit(character);
    utf8proc_category_t category = utf8proc_category(character.code);
    return character_starts_name(character) || category == UTF8PROC_CATEGORY_ND ||
           category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_MC ||
           // Subscript digits, the soft hyphen, and the joiners of Persian and Indian scripts.
           is_among(character.code, "₀₁₂₃₄₅₆₇₈₉\u00AD\u200C\u200D");
}

bool character_is_visible(Character character) {
    utf8proc_category_t category = utf8proc_category(character.code);
    return category != UTF8PROC_CATEGORY_CN && category < UTF8PROC_CATEGORY_ZS;
}

TokenKind character_token(Character character) {
    static const struct {
        const char *characters;
        TokenKind kind;
    } symbols[] = {
        {"→⟶➔➝➞↦", TOKEN_ARROW}, {"≤⩽≦", TOKEN_AT_MOST}, {"≥⩾≧", TOKEN_AT_LEAST},
        {"≠", TOKEN_UNEQUAL},    {"∞", TOKEN_INF},       {"∈", TOKEN_IN},
        {"∧", TOKEN_AND},        {"∨", TOKEN_OR},        {"¬", TOKEN_NOT},
    };
    for (size_t i = 0; i < COUNT_OF(symbols); i++)
        if (is_among(character.code, symbols[i].characters))
            return symbols[i].kind;
    return TOKEN_END;
}

const char *character_advice(Character character) {
    static const struct {
        const char *characters, *advice;
    } advice[] = {
        {"&", "write 'and'"},
        {"|", "write 'or', or abs(x) for an absolute value"},
        {"!", "write 'not', or gamma(n + 1) for a factorial"},
        {"%", "write 0.02 for 2%, a - b*floor(a/b) for a remainder, and '#' before a comment"},
        {"'`‘’", "text goes between double quotes, and a name has only letters, digits and '_'"},
        {";", "write one statement a line"},
        {"?", "write if(condition, a, b)"},
        {"{}", "expressions are grouped with round brackets"},
        {".", "a path goes between double quotes, and a name has only letters, digits and '_'"},
        {"\\", "a line continues while a bracket is open or after a comma"},
        {"…", "a range is written 1..n"},
        {"—", "write '-'"},
        {"√", "write sqrt(x)"},
        {"⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "write a power with '^', as in x^2"},
        {"$€£¥", "write amounts as plain numbers"},
    };
    for (size_t i = 0; i < COUNT_OF(advice); i++)
        if (is_among(character.code, advice[i].characters))
            return advice[i].advice;
    if (character.code >= 0x80 && character.code <= 0xFF) // as any other code page comes out
        return "if your editor shows something else here, save the file as UTF-8";
    return NULL;
}
