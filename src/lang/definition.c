// What models, studies and settings share: distributions, ranges and definitions.
#include "lang/parser.h"

#include <string.h>

static const char *example_arguments(const char *family) {
    static const char *const examples[][2] = {
        {"exponential", "rate = 0.5"},
        {"deterministic", "value = 2"},
        {"uniform", "min = 1, max = 3"},
        {"loguniform", "min = 1, max = 3"},
        {"triangular", "min = 1, mode = 2, max = 4"},
        {"normal", "mean = 2, sd = 1"},
        {"lognormal", "mean = 2, sd = 1"},
        {"rayleigh", "mean = 2"},
        {"lindley", "mean = 2"},
        {"empirical", "file = \"repairs.csv\", column = \"hours\""},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        if (strcmp(examples[i][0], family) == 0)
            return examples[i][1];
    return "shape = 2, mean = 3";
}

// argument = NAME "=" (expression | STRING)
static bool read_argument(Parser *parser, const char *family, Argument *argument) {
    *argument = (Argument){0};
    if (parser->token->kind != TOKEN_END && parser->token[1].kind != TOKEN_ASSIGN)
        return error_at(parser->error, parser->token->place,
                        "the arguments of a distribution are named, as in %s(%s)", family,
                        example_arguments(family));
    if (!read_name(parser, "the name of an argument", &argument->name))
        return false;
    parser_advance(parser);
    if (parser->token->kind == TOKEN_STRING)
        return read_string(parser, "a file or a column", &argument->string);
    return read_expression(parser, &argument->value);
}

// distribution = NAME "(" [argument {"," argument} [","]] ")"
bool read_distribution(Parser *parser, const DistributionSyntax **distribution) {
    const Token *start = parser->token;
    DistributionSyntax *syntax = ARENA_NEW(parser->arena, DistributionSyntax, 1);
    if (!syntax)
        return error_memory(parser->error);
    if (!read_name(parser, "a distribution, such as exponential(mean = 2)", &syntax->family) ||
        !parser_expect(parser, TOKEN_OPEN, "'(' and the arguments of the distribution"))
        return false;
    while (parser->token->kind != TOKEN_CLOSE) {
        Argument argument;
        if (!read_argument(parser, syntax->family.text, &argument) ||
            !APPEND(parser, syntax->arguments, argument))
            return false;
        if (!parser_accept(parser, TOKEN_COMMA))
            break;
    }
    if (!parser_expect(parser, TOKEN_CLOSE, "',' or ')'"))
        return false;
    syntax->place = parser_span(parser, start);
    syntax->text = parser_text(parser, start);
    *distribution = syntax;
    return syntax->text || error_memory(parser->error);
}

// setting = NAME ("=" expression | "~" distribution)
bool read_setting(Parser *parser, Setting *setting) {
    *setting = (Setting){0};
    if (!read_name(parser, "the name of a parameter or a clock", &setting->name))
        return false;
    if (parser_accept(parser, TOKEN_TILDE))
        return read_distribution(parser, &setting->distribution);
    return parser_expect(parser, TOKEN_ASSIGN, "'=' and a value, or '~' and a distribution") &&
           read_expression(parser, &setting->value);
}

// Tells the range (0, n) from the start of (n - 1)..n.
static bool opens_interval(const Token *token) {
    if (token->kind != TOKEN_OPEN)
        return token->kind == TOKEN_OPEN_SQUARE;
    for (size_t depth = 1; depth > 0;) { // the lexer has seen to it that brackets close
        TokenKind kind = (++token)->kind;
        if (kind == TOKEN_COMMA && depth == 1)
            return true;
        depth += kind == TOKEN_OPEN || kind == TOKEN_OPEN_SQUARE;
        depth -= kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_SQUARE;
    }
    return false;
}

// range = ("[" | "(") expression "," expression ("]" | ")") | expression ".." expression
static bool read_range(Parser *parser, Range *range) {
    const Token *start = parser->token;
    range->whole = !opens_interval(start);
    if (!range->whole)
        range->low_open = parser_advance(parser)->kind == TOKEN_OPEN;
    if (!read_expression(parser, &range->low) ||
        !parser_expect(parser, range->whole ? TOKEN_DOTS : TOKEN_COMMA,
                       "a range such as [0, 1], (0, inf) or 1..50") ||
        !read_expression(parser, &range->high))
        return false;
    if (!range->whole) {
        range->high_open = parser_accept(parser, TOKEN_CLOSE);
        if (!range->high_open && !parser_expect(parser, TOKEN_CLOSE_SQUARE, "']' or ')'"))
            return false;
    }
    range->place = parser_span(parser, start);
    return true;
}

// definition = NAME "=" expression ["in" range] description
bool read_definition(Parser *parser, bool takes_range, Definitions *definitions) {
    Definition definition = {0};
    if (!read_name(parser, "a name", &definition.name) ||
        !parser_expect(parser, TOKEN_ASSIGN, "'=' and a value") ||
        !read_expression(parser, &definition.value))
        return false;
    if (parser->token->kind == TOKEN_IN && !takes_range)
        return error_at(parser->error, parser->token->place, "only 'param' and 'var' have a range");
    if (parser_accept(parser, TOKEN_IN) && !read_range(parser, &definition.range))
        return false;
    definition.description = read_description(parser);
    if (definition.description && takes_range && parser->token->kind == TOKEN_IN)
        return error_at(parser->error, parser->token->place,
                        "the range comes before the description");
    return APPEND(parser, *definitions, definition);
}

// "param" definition
static bool read_parameter(Parser *parser) {
    return read_definition(parser, true, &parser->syntax->parameters);
}

// "let" definition
static bool read_let(Parser *parser) {
    return read_definition(parser, false, &parser->syntax->lets);
}

// "measure" definition
static bool read_measure(Parser *parser) {
    return read_definition(parser, false, &parser->syntax->measures);
}

const Statement shared_statements[] = {
    {"param", read_parameter},
    {"let", read_let},
    {"measure", read_measure},
    {NULL, NULL},
};
