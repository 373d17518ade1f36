// Finds the name that a typo most likely meant.
#pragma once

#include <stddef.h>

// Start with `Suggestion suggestion = {.typed = name}` and offer it each candidate.
typedef struct {
    const char *typed;
    const char *best; // NULL while nothing is near
    size_t distance;
    char phrase[480];
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);

// "; did you mean 'best'?", or "" if nothing was near. For the end of a message.
const char *suggestion_phrase(Suggestion *suggestion);
