// Counts, durations and rates for people.
#pragma once

#include <stdint.h>

// Short texts to use within one expression, as in print_text("%s", phrase_count(n).text).
typedef struct {
    char text[80];
} Phrase;

Phrase phrase_count(uint64_t count);                    // 1,234,567
Phrase phrase_plural(uint64_t count, const char *noun); // 1 point, 2 points
Phrase phrase_duration(double seconds);                 // 3 ms, 4.2 s, 5 min 10 s
Phrase phrase_rate(double per_second);                  // 0.25, 8,100, 38.2 million
