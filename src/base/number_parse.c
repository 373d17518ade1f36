// Text as doubles, correctly rounded.
#include "base/number.h"
#include "base/power_of_ten.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD_DIGITS = 19,      // fit in 64 bits
    DECIDING_DIGITS = 770, // more than any value halfway between two doubles has
    SLACK = 8,
};

static const int64_t HUGE_EXPONENT = 1000000000000;

typedef struct {
    const char *start, *end; // of the digits and the point
    uint64_t digits;         // meaningless if there are more than WORD_DIGITS
    int64_t count;           // without leading zeros
    int64_t exponent;        // of the last digit
} Numeral;

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static const char *scan_digits(const char *at, const char *end, Numeral *numeral) {
    while (numeral->count == 0 && at < end && *at == '0')
        at++;
    const char *first = at;
    uint64_t digits = numeral->digits;
    for (; at < end && is_digit(*at); at++)
        digits = digits * 10 + (uint64_t)(*at - '0');
    numeral->digits = digits;
    numeral->count += at - first;
    return at;
}

static bool scan_exponent(const char *at, const char *end, Numeral *numeral) {
    if (at == end)
        return true;
    if ((*at != 'e' && *at != 'E') || ++at == end)
        return false;
    bool negative = *at == '-';
    if ((negative || *at == '+') && ++at == end)
        return false;
    int64_t size = 0;
    for (; at < end && is_digit(*at); at++)
        size = size < HUGE_EXPONENT ? size * 10 + (*at - '0') : size;
    numeral->exponent += negative ? -size : size;
    return at == end;
}

static bool scan(const char *start, const char *end, Numeral *numeral) {
    *numeral = (Numeral){.start = start};
    const char *at = scan_digits(start, end, numeral);
    bool has_point = at < end && *at == '.';
    if (has_point) {
        const char *fraction = at + 1;
        at = scan_digits(fraction, end, numeral);
        numeral->exponent = fraction - at;
    }
    numeral->end = at;
    return at - start > has_point && scan_exponent(at, end, numeral);
}

// The 128-bit product is too small by less than SLACK in its last place, so its leading 53 bits
// round as the true value's do unless the rest is that close to a half.
static bool convert_by_scaling(const Numeral *numeral, double *value) {
    if (numeral->count > WORD_DIGITS || numeral->exponent < LEAST_POWER_OF_TEN ||
        numeral->exponent > GREATEST_POWER_OF_TEN)
        return false;
    WideFloat product = wide_multiply(power_of_ten((int)numeral->exponent), numeral->digits);
    const Uint128 half = (Uint128)1 << 74;
    Uint128 rest = product.significand & (2 * half - 1);
    int biased = product.exponent + 127 + 1023;
    if ((rest <= half && rest + SLACK >= half) || biased < 1 || biased > 2046)
        return false;
    // The leading bit adds one to the exponent, and so does a carry from rounding.
    uint64_t bits =
        ((uint64_t)(biased - 1) << 52) + (uint64_t)(product.significand >> 75) + (rest > half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

// Hands strtod a text with no point, which reads alike in every locale.
static double convert_by_library(const Numeral *numeral) {
    char text[DECIDING_DIGITS + NUMBER_TEXT_SIZE];
    int length = 0;
    for (const char *at = numeral->start; at < numeral->end; at++) {
        if (*at == '.' || (*at == '0' && length == 0))
            continue;
        if (length < DECIDING_DIGITS)
            text[length++] = *at;
        else if (*at != '0')
            text[length - 1] = '1';
    }
    snprintf(text + length, NUMBER_TEXT_SIZE, "e%lld",
             (long long)numeral->exponent + numeral->count - length);
    return strtod(text, NULL);
}

bool number_parse(const char *text, size_t length, double *value) {
    if (length == 0)
        return false;
    const char *end = text + length;
    bool negative = *text == '-';
    text += negative || *text == '+';
    Numeral numeral;
    if (end - text == 3 && memcmp(text, "inf", 3) == 0)
        *value = INFINITY;
    else if (!scan(text, end, &numeral))
        return false;
    else if (numeral.count == 0)
        *value = 0;
    else if (!convert_by_scaling(&numeral, value))
        *value = convert_by_library(&numeral);
    if (negative)
        *value = -*value;
    return true;
}
