// The stationary weights of a strongly connected graph.
#pragma once

#include "core/renewal/graph.h"
#include "core/renewal/process.h"

#define ANY_SCALE SIZE_MAX

// Finds x with x[j] * (weight out of j) = sum of x[i] * weight(i, j), and x[unit] = 1.
// In a recorded program, a point at which some node cannot reach `unit` gets an x that is not
// finite.
bool balance(Process *process, const Graph *graph, size_t unit, Term *x, Error *error);
