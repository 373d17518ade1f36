#include "model/term.h"

Term term_apply(Formula *formula, Op op, Term a, Term b) {
    bool unary = op < OP_ADD;
    if (term_is_number(a) && (unary || term_is_number(b)))
        return term_number(op_apply(op, a.number, b.number, 0));
    Node first = term_node(formula, a);
    Node second = unary ? NODE_ZERO : term_node(formula, b);
    return term_of(formula, formula_binary(formula, op, first, second));
}

Term term_select(Formula *formula, Term condition, Term then, Term otherwise) {
    if (term_is_number(condition))
        return isnan(condition.number) ? condition : condition.number != 0 ? then : otherwise;
    Node first = term_node(formula, then);
    Node second = term_node(formula, otherwise);
    Operation select = {.op = OP_SELECT, .operands = {condition.node, first, second}};
    return term_of(formula, formula_add(formula, select));
}
