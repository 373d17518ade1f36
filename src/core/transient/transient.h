// The time-dependent functions: at, total, throughout and ever.
#pragma once

#include "model/chain.h"

// Working memory for one thread and one chain. What it remembers never changes an answer.
typedef struct Transient Transient;

// The chain is fully explored and outlives the result. `general` has a bit for each clock that
// is not exponential. Every move keeps the ages of all those that run in its state and starts
// none, or keeps none. The other clocks have a rate: distribution_exponential_rate.
Transient *transient_new(const Chain *chain, uint64_t general, Error *error);
void transient_free(Transient *transient);

// Answers a query of kind QUERY_AT or later, at a finite time that is not negative. `values`
// has passed chain_evaluate. Fails with ERROR_POINT if the stated accuracy cannot be reached.
bool transient_answer(Transient *transient, const double *values, size_t query, double time,
                      double *answer, Error *error);
