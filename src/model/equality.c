#include "model/equality.h"

#include "model/requirement.h"

const System *system_with_signed_margins(Arena *arena, const System *system, Error *error) {
    size_t count = system->requirements.count;
    System *copy = ARENA_NEW(arena, System, 1);
    Scope *scope = ARENA_NEW(arena, Scope, 1);
    Expr *conditions = ARENA_NEW(arena, Expr, count);
    const Expr **list = ARENA_NEW(arena, const Expr *, count);
    if (!copy || !scope || !conditions || !list) {
        error_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        conditions[i] = *system->requirements.items[i].condition;
        if (requirement_is_equality(&system->requirements.items[i]))
            conditions[i].kind = EXPR_AT_LEAST;
        list[i] = &conditions[i];
    }
    *scope = *system->scope;
    scope->arena = arena;
    *copy = *system;
    copy->scope = scope;
    Syntax study = {.requirements = {list, count}};
    return requirements_build(copy, scope, &study, error) ? copy : NULL;
}
