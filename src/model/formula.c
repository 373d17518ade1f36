#include "model/formula.h"

#include "base/hash.h"

#include <stdlib.h>

static uint64_t operation_hash(const Operation *operation) {
    uint64_t hash = hash_word((uint64_t)operation->op << 32 | operation->index,
                              double_bits(operation->constant) ^ operation->operands[2]);
    return hash_word(hash, (uint64_t)operation->operands[0] << 32 | operation->operands[1]);
}

static bool same_operation(const Operation *a, const Operation *b) {
    return a->op == b->op && a->index == b->index &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0 &&
           double_bits(a->constant) == double_bits(b->constant);
}

static Node intern(Formula *formula, Operation operation) {
    uint64_t hash = operation_hash(&operation);
    IndexSearch search = index_search(&formula->index, hash);
    for (Node node; index_next(&search, &node);)
        if (same_operation(&formula->nodes.items[node], &operation))
            return node;
    Node node = (Node)formula->nodes.count;
    if (formula->failed || !ARRAY_PUSH(&formula->nodes, operation) ||
        !index_add(&formula->index, hash, node)) {
        formula->failed = true;
        return NODE_NAN;
    }
    return node;
}

bool formula_init(Formula *formula) {
    *formula = (Formula){0};
    formula_constant(formula, 0);
    formula_constant(formula, 1);
    formula_constant(formula, NAN);
    return !formula->failed;
}

void formula_free(Formula *formula) {
    free(formula->nodes.items);
    index_free(&formula->index);
    *formula = (Formula){0};
}

Node formula_constant(Formula *formula, double value) {
    return intern(formula, (Operation){.op = OP_CONSTANT, .constant = isnan(value) ? NAN : value});
}

Node formula_input(Formula *formula, size_t input) {
    return intern(
        formula, (Operation){.op = OP_INPUT, .index = (uint32_t)input, .inputs = input_bit(input)});
}

// Identities that hold for every double, NaN and infinity included. So not 0*x = 0.
static bool simplify(Formula *formula, const Operation *operation, Node *result) {
    Node a = operation->operands[0];
    Node b = operation->operands[1];
    Op op = operation->op;
    bool a_is_constant = formula_is_constant(formula, a);
    if ((op == OP_ADD && a == NODE_ZERO) || (op == OP_MULTIPLY && a == NODE_ONE))
        *result = b;
    else if ((op == OP_SUBTRACT && b == NODE_ZERO) ||
             ((op == OP_DIVIDE || op == OP_POWER) && b == NODE_ONE))
        *result = a;
    else if (op == OP_POWER && formula_is_constant(formula, b) && formula_value(formula, b) == 2)
        *result = formula_binary(formula, OP_MULTIPLY, a, a);
    else if (op == OP_POWER && formula_is_constant(formula, b) && formula_value(formula, b) == -1)
        *result = formula_binary(formula, OP_DIVIDE, NODE_ONE, a);
    else if (op == OP_DEFAULT && a_is_constant)
        *result = a == NODE_NAN ? b : a;
    else if (op == OP_SELECT && a_is_constant)
        *result = a == NODE_NAN ? a : operation->operands[formula_value(formula, a) != 0 ? 1 : 2];
    else
        return false;
    return true;
}

Node formula_add(Formula *formula, Operation operation) {
    Node *operands = operation.operands;
    if ((operation.op == OP_ADD || operation.op == OP_MULTIPLY) && operands[0] > operands[1]) {
        Node first = operands[1];
        operands[1] = operands[0];
        operands[0] = first;
    }
    bool foldable = operation.op >= OP_NEGATE;
    double values[3] = {0};
    operation.uses_query = operation.op == OP_QUERY;
    for (size_t i = 0; i < op_operand_count(operation.op); i++) {
        const Operation *operand = &formula->nodes.items[operands[i]];
        operation.inputs |= operand->inputs;
        operation.uses_query |= operand->uses_query;
        foldable &= operand->op == OP_CONSTANT;
        values[i] = operand->constant;
    }
    if (foldable)
        return formula_constant(formula, op_apply(operation.op, values[0], values[1], values[2]));
    Node simpler;
    return simplify(formula, &operation, &simpler) ? simpler : intern(formula, operation);
}

Node formula_binary(Formula *formula, Op op, Node a, Node b) {
    return formula_add(formula, (Operation){.op = op, .operands = {a, b}});
}

static bool has_zero_factor(const Formula *formula, Node node, int depth) {
    const Operation *operation = &formula->nodes.items[node];
    if (operation->op == OP_CONSTANT)
        return operation->constant == 0;
    return depth > 0 && (operation->op == OP_MULTIPLY || operation->op == OP_DIVIDE) &&
           (has_zero_factor(formula, operation->operands[0], depth - 1) ||
            (operation->op == OP_MULTIPLY &&
             has_zero_factor(formula, operation->operands[1], depth - 1)));
}

bool formula_is_zero_product(const Formula *formula, Node node) {
    enum { DEPTH = 12 }; // shared factors could make a full search take for ever
    return has_zero_factor(formula, node, DEPTH);
}

void formula_evaluate(const Formula *formula, const double *inputs, const double *answers,
                      double *values) {
    for (size_t node = 0; node < formula->nodes.count; node++) {
        const Operation *operation = &formula->nodes.items[node];
        const Node *operands = operation->operands;
        if (operation->op == OP_CONSTANT)
            values[node] = operation->constant;
        else if (operation->op == OP_INPUT)
            values[node] = inputs[operation->index];
        else if (operation->op == OP_QUERY)
            values[node] = answers ? answers[operation->index] : NAN;
        else
            values[node] = op_apply(operation->op, values[operands[0]], values[operands[1]],
                                    values[operands[2]]);
    }
}
