#include "model/depends.h"

#include "model/scope.h"

bool system_parameter_depends(const System *system, size_t parameter, size_t input) {
    const SystemColumn *column = &system->columns[parameter];
    if (column->input >= 0 && !column->optional)
        return (size_t)column->input == input;
    const FrozenFormula *frozen = &system->scope->parameters;
    return (frozen->formula.nodes.items[frozen->results[parameter]].inputs & input_bit(input)) != 0;
}
