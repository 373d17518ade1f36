// Answers a system's long-run and first-passage queries.
#pragma once

#include "core/renewal/process.h"

// Sets answers[q] for each query that has no time. After an ERROR_POINT, those that have no
// answer are NaN and the others still hold.
bool answers_find(Process *process, Term *answers, Error *error);
