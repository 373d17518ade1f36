// Steps of a program that work on one point's chain in numbers. Each takes only the inputs that
// it depends on, so it is not repeated along an axis of prices.
#pragma once

#include "core/shape.h"

// Gives a term for each long-run and first-passage query.
void pointwise_call_solve(Shape *shape, Program *program, Term *answers);

Term pointwise_call_transient(Shape *shape, Program *program, size_t query, Term time);

// The same at once, for the point whose node values are in shape->values.
bool pointwise_solve(const Shape *shape, double *answers, Error *error);
bool pointwise_answer_at(Shape *shape, size_t query, double time, double *answer, Error *error);
