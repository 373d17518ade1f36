#include "model/frozen.h"

#include <stdlib.h>

bool frozen_keep(FrozenFormula *frozen, Arena *arena, const Formula *formula, Error *error) {
    frozen->formula.nodes.count = formula->nodes.count;
    frozen->formula.nodes.items =
        arena_copy(arena, formula->nodes.items, formula->nodes.count, sizeof(Operation));
    return (frozen->formula.nodes.items && !formula->failed) || error_memory(error);
}

bool frozen_evaluate(const FrozenFormula *frozen, const double *inputs, double *results,
                     Error *error) {
    double *values = calloc(frozen->formula.nodes.count, sizeof *values);
    if (!values)
        return error_memory(error);
    formula_evaluate(&frozen->formula, inputs, NULL, values);
    for (size_t i = 0; i < frozen->result_count; i++)
        results[i] = values[frozen->results[i]];
    free(values);
    return true;
}
