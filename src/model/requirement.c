#include "model/requirement.h"

#include "model/lower.h"
#include "model/resolve.h"

#include <stdlib.h>

// Lists the sides of each `and`; with `parts` NULL it only counts them.
static size_t split(const Expr *condition, Requirement *parts, size_t count) {
    if (condition->kind == EXPR_AND)
        return split(condition->operands[1], parts, split(condition->operands[0], parts, count));
    if (parts)
        parts[count].condition = condition;
    return count + 1;
}

static Term margin_of(Lowering *lowering, const Expr *expr, const Code *code);

// resolve makes `a and b` into if(a, b != 0, 0), and `a or b` into if(a, 1, b != 0).
static Term margin_of_logic(Lowering *lowering, const Expr *expr, const Code *code) {
    Term first = margin_of(lowering, expr->operands[0], code->operands[0]);
    if (expr->kind == EXPR_NOT)
        return term_apply(lowering->formula, OP_NEGATE, first, first);
    bool both = expr->kind == EXPR_AND;
    Term second = margin_of(lowering, expr->operands[1], code->operands[both ? 1 : 2]->operands[0]);
    second = term_apply(lowering->formula, OP_DEFAULT, second, first); // it may not be taken
    return term_apply(lowering->formula, both ? OP_MIN : OP_MAX, first, second);
}

static Term margin_of(Lowering *lowering, const Expr *expr, const Code *code) {
    Formula *formula = lowering->formula;
    if (expr->kind == EXPR_NOT || expr->kind == EXPR_AND || expr->kind == EXPR_OR)
        return margin_of_logic(lowering, expr, code);
    bool equality = code->op == OP_EQUAL && code->kind == CODE_OPERATION;
    if (!equality && code->op != OP_LESS && code->op != OP_AT_MOST)
        return term_select(formula, lower(lowering, code), term_number(1), term_number(-1));
    Term less = lower(lowering, code->operands[0]);
    Term greater = lower(lowering, code->operands[1]);
    Term gap = term_apply(formula, OP_SUBTRACT, greater, less);
    if (equality)
        gap = term_apply(formula, OP_NEGATE, term_apply(formula, OP_ABS, gap, gap), gap);
    // Equal infinities have no difference.
    return term_select(formula, term_apply(formula, OP_EQUAL, less, greater), term_number(0), gap);
}

static bool build_judge(const System *system, Scope *scope, Formula *formula, Error *error) {
    size_t count = system->requirements.count;
    Node *results = ARENA_NEW(scope->arena, Node, 2 * count);
    Lowering lowering;
    if (!results)
        return error_memory(error);
    if (!lowering_init(&lowering, scope, formula, scope->arena, NULL, error))
        return false;
    for (size_t i = 0; i < system->column_count; i++)
        lowering.remembered[scope->columns[i]->id] =
            (struct Remembered){term_of(formula, formula_input(formula, i)), UINT64_MAX};
    for (size_t i = 0; i < count; i++) {
        const Code *code = scope->requirements[i];
        Term holds = lower(&lowering, code);
        results[i] = term_node(formula, holds);
        if (formula->nodes.items[results[i]].uses_query)
            return error_at(error, system->requirements.items[i].condition->place,
                            "a requirement is judged on columns, and this one uses a `let` that "
                            "calls a function such as `average`; make that `let` a `measure`");
        results[count + i] =
            term_node(formula, margin_of(&lowering, system->requirements.items[i].condition, code));
    }
    scope->judge = (FrozenFormula){.results = results, .result_count = 2 * count};
    return frozen_keep(&scope->judge, scope->arena, formula, error);
}

bool requirements_build(System *system, Scope *scope, const Syntax *study, Error *error) {
    Exprs written = study ? study->requirements : (Exprs){0};
    size_t count = 0;
    for (size_t i = 0; i < written.count; i++)
        count = split(written.items[i], NULL, count);
    Requirement *parts = ARENA_NEW(scope->arena, Requirement, count);
    scope->requirements = ARENA_NEW(scope->arena, const Code *, count);
    if (!parts || !scope->requirements)
        return error_memory(error);
    for (size_t i = 0, done = 0; i < written.count; i++)
        done = split(written.items[i], parts, done);
    for (size_t i = 0; i < count; i++) {
        Place place = parts[i].condition->place;
        parts[i].text = arena_string(scope->arena, place.source->text + place.offset, place.length);
        if (!parts[i].text)
            return error_memory(error);
        scope->requirements[i] = resolve(scope, parts[i].condition, CONTEXT_MEASURES, error);
        if (!scope->requirements[i])
            return false;
    }
    system->requirements.items = parts;
    system->requirements.count = count;
    Formula formula;
    bool ok = (formula_init(&formula) || error_memory(error)) &&
              build_judge(system, scope, &formula, error);
    formula_free(&formula);
    return ok;
}

bool system_judge(const System *system, const double *columns, bool *met, double *margins,
                  Error *error) {
    size_t count = system->requirements.count;
    double *results = calloc(2 * count + 1, sizeof *results);
    bool ok = (results || error_memory(error)) &&
              frozen_evaluate(&system->scope->judge, columns, results, error);
    for (size_t i = 0; ok && i < count; i++) {
        met[i] = results[i] != 0 && !isnan(results[i]);
        margins[i] = isnan(results[count + i]) ? -INFINITY : results[count + i];
    }
    free(results);
    return ok;
}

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
