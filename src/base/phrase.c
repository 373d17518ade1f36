#include "base/phrase.h"

#include <inttypes.h>
#include <stdio.h>

Phrase phrase_count(uint64_t count) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    Phrase phrase = {{0}};
    char *end = phrase.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return phrase;
}

Phrase phrase_plural(uint64_t count, const char *noun) {
    Phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.30s %.40s%s", phrase_count(count).text, noun,
             count == 1 ? "" : "s");
    return phrase;
}

Phrase phrase_duration(double seconds) {
    Phrase phrase;
    size_t size = sizeof phrase.text;
    uint64_t whole = seconds < 1e15 ? (uint64_t)(seconds + 0.5) : (uint64_t)1e15;
    if (seconds < 0.9995)
        snprintf(phrase.text, size, "%.0f ms", seconds < 0.001 ? 1 : 1000 * seconds);
    else if (whole < 60)
        snprintf(phrase.text, size, "%.1f s", seconds);
    else if (whole < 3600)
        snprintf(phrase.text, size, "%" PRIu64 " min %" PRIu64 " s", whole / 60, whole % 60);
    else if (whole / 3600 < 48)
        snprintf(phrase.text, size, "%" PRIu64 " h %" PRIu64 " min", whole / 3600, whole / 60 % 60);
    else
        return phrase_plural(whole / 86400, "day");
    return phrase;
}

Phrase phrase_rate(double per_second) {
    Phrase phrase;
    if (per_second >= 1e6)
        snprintf(phrase.text, sizeof phrase.text, "%.1f million", per_second / 1e6);
    else if (per_second >= 10)
        return phrase_count((uint64_t)per_second);
    else
        snprintf(phrase.text, sizeof phrase.text, "%.2g", per_second);
    return phrase;
}
