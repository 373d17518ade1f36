// A number, or a node of a formula. Code written over terms records a formula where its inputs
// are unknown, and simply computes where they are known, with no formula needed.
#pragma once

#include "model/formula.h"

// A zeroed Term is the number 0.
typedef struct {
    double number;
    Node node; // NODE_ZERO if the term is a number
} Term;

static inline Term term_number(double number) {
    return (Term){.number = number};
}

static inline bool term_is_number(Term term) {
    return term.node == NODE_ZERO;
}

static inline bool term_is_zero(Term term) {
    return term_is_number(term) && term.number == 0;
}

static inline Term term_of(const Formula *formula, Node node) {
    return formula_is_constant(formula, node) ? term_number(formula_value(formula, node))
                                              : (Term){.node = node};
}

static inline Node term_node(Formula *formula, Term term) {
    return term_is_number(term) ? formula_constant(formula, term.number) : term.node;
}

// `b` is ignored if the operation takes one operand.
Term term_apply(Formula *formula, Op op, Term a, Term b);
Term term_select(Formula *formula, Term condition, Term then, Term otherwise);

static inline Term term_add(Formula *formula, Term a, Term b) {
    return term_is_number(a) && term_is_number(b) ? term_number(a.number + b.number)
                                                  : term_apply(formula, OP_ADD, a, b);
}

static inline Term term_multiply(Formula *formula, Term a, Term b) {
    return term_is_number(a) && term_is_number(b) ? term_number(a.number * b.number)
                                                  : term_apply(formula, OP_MULTIPLY, a, b);
}

static inline Term term_divide(Formula *formula, Term a, Term b) {
    return term_apply(formula, OP_DIVIDE, a, b);
}

// sum += a*b, where a factor that is known to be zero means that there is no such term.
static inline void term_accumulate(Formula *formula, Term *sum, Term a, Term b) {
    if (!term_is_zero(a) && !term_is_zero(b))
        *sum = term_add(formula, *sum, term_multiply(formula, a, b));
}
