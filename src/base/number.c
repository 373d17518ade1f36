#include "base/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t number_format_exact(double value, char text[NUMBER_TEXT_SIZE]) {
    int length = 0;
    for (int digits = 15; digits <= 17; digits++) {
        length = snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return (size_t)length;
}

size_t number_format_rounded(double value, char text[NUMBER_TEXT_SIZE]) {
    int digits = 6;
    if (value > 0.999 && value < 1)
        digits = (int)fmin(17, 3 - floor(log10(1 - value)));
    return (size_t)snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value);
}

bool number_parse(const char *text, size_t length, double *value) {
    char copy[1024];
    if (length == 0 || length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    if (strspn(copy, "0123456789+-.eEinf") != length)
        return false;
    char *end;
    *value = strtod(copy, &end);
    return end == copy + length;
}
