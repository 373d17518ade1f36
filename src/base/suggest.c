#include "base/suggest.h"

#include "base/least.h"
#include "base/text.h"

#include <string.h>
#include <utf8proc.h>

enum { LONGEST = 100 };

// The characters of a name, all in one case, which also joins the micro sign and the Greek mu.
// Returns their count, or LONGEST + 1 if there are more.
static size_t fold(const char *name, int32_t characters[LONGEST + 1]) {
    size_t count = 0;
    for (const char *end = name + strlen(name); name < end && count <= LONGEST; count++) {
        name += text_character(name, (size_t)(end - name), &characters[count]);
        characters[count] = utf8proc_toupper(characters[count]);
    }
    return count;
}

// Insertions, deletions, changes and swaps of neighbours.
static size_t edit_distance(const int32_t *a, size_t a_length, const int32_t *b, size_t b_length) {
    size_t rows[3][LONGEST + 1] = {{0}};
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        const size_t *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t change = above[j - 1] + (a[i - 1] != b[j - 1]);
            row[j] = least(change, least(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = least(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    int32_t typed[LONGEST + 1];
    int32_t offered[LONGEST + 1];
    size_t typed_length = fold(suggestion->typed, typed);
    size_t length = fold(candidate, offered);
    if (typed_length > LONGEST || length > LONGEST)
        return;
    size_t distance = edit_distance(typed, typed_length, offered, length);
    size_t allowed = least((typed_length + 1) / 3, 3);
    if (distance <= allowed && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_phrase(Suggestion *suggestion) {
    if (!suggestion->best)
        return "";
    bool other_mu = suggestion->distance == 0 &&
                    !strstr(suggestion->typed, "\u00B5") != !strstr(suggestion->best, "\u00B5");
    snprintf(suggestion->phrase, sizeof suggestion->phrase, "; did you mean '%s'?%s",
             suggestion->best, other_mu ? " (the micro sign and the Greek mu differ)" : "");
    return suggestion->phrase;
}
