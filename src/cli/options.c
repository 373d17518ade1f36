#include "cli/options.h"

#include "base/buffer.h"
#include "base/number.h"
#include "base/suggest.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { JOB_LIMIT = 1024 };

bool usage_error(const Invocation *call, Error *error, const char *format, ...) {
    char cause[ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return error_set(error, ERROR_INPUT, "%s\nsee 'sojourn %s --help'", cause, call->command->name);
}

// SQL that opens with a comment starts with two dashes too, but no option's name holds a space.
static bool looks_like_option(const char *word) {
    return word[0] == '-' && word[1] && strcspn(word, " \t\n") >= strcspn(word, "=");
}

static size_t count_values(const Option *option) {
    size_t count = option->values != NULL;
    for (const char *at = option->values; at && *at; at++)
        count += *at == ' ';
    return count;
}

// `joined` is set to a value in the same word, as in --jobs=4 or -j4.
static const Option *find_option(Invocation *call, char *word, char **joined, Error *error) {
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;
    Suggestion suggestion = {.typed = arena_string(&call->arena, word, strcspn(word, "="))};
    if (!suggestion.typed) {
        error_memory(error);
        return NULL;
    }
    *joined = word[length] ? word + length + is_long : NULL;
    for (const Option *option = call->command->options; option->name; option++) {
        const char *name = is_long ? option->name : option->letter;
        if (name && strlen(name) == length && strncmp(name, word, length) == 0)
            return option;
        suggestion_offer(&suggestion, option->name);
    }
    suggestion_offer(&suggestion, "--help");
    usage_error(call, error, "%s has no option '%s'%s", call->command->name, suggestion.typed,
                suggestion_phrase(&suggestion));
    return NULL;
}

// Leaves `at` on the option's last word.
static bool parse_option(Invocation *call, char **words, size_t count, size_t *at, Error *error) {
    char *joined = NULL;
    const Option *option = find_option(call, words[*at], &joined, error);
    if (!option)
        return false;
    size_t wanted = count_values(option);
    if (joined && !wanted)
        return error_set(error, ERROR_INPUT, "%s takes no value", option->name);
    if (wanted && option_given(call, option->name))
        return error_set(error, ERROR_INPUT, "%s is given twice", option->name);
    char **values = ARENA_NEW(&call->arena, char *, wanted + 1);
    if (!values)
        return error_memory(error);
    values[0] = joined;
    for (size_t i = joined != NULL; i < wanted; i++) {
        char *next = *at + 1 < count ? words[*at + 1] : NULL;
        if (!next || (looks_like_option(next) && next[1] == '-')) // -5 is a value
            return error_set(error, ERROR_INPUT, "%s must be followed by %s", option->name,
                             option->values);
        values[i] = next;
        ++*at;
    }
    call->given[call->given_count++] = (GivenOption){option, values};
    return true;
}

static bool check_operands(const Invocation *call, Error *error) {
    const Command *command = call->command;
    if (call->operand_count < command->least_operands)
        return usage_error(call, error, "%s needs %s", command->name, command->operands);
    if (call->operand_count > command->most_operands)
        return usage_error(call, error, "%s did not expect '%s'", command->name,
                           call->operands[command->most_operands]);
    return true;
}

static bool read_shared(Invocation *call, Error *error) {
    static const char *const formats[] = {
        [FORMAT_TABLE] = "table", [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json"};
    static const char *const marks[] = {[DECIMAL_POINT] = "point", [DECIMAL_COMMA] = "comma"};
    int format = FORMAT_TABLE;
    int decimal = DECIMAL_DETECT;
    uint64_t jobs = 0;
    if (!option_word(call, "--format", formats, COUNT_OF(formats), &format, error) ||
        !option_word(call, "--decimal", marks, COUNT_OF(marks), &decimal, error) ||
        !option_count(call, "--jobs", 1, JOB_LIMIT, &jobs, error))
        return false;
    call->db = option_text(call, "--db", "sojourn.db");
    call->format = (TableFormat)format;
    call->decimal = (DecimalMark)decimal;
    call->jobs = (size_t)jobs;
    call->quiet = option_given(call, "--quiet");
    return true;
}

bool options_parse(Invocation *call, char **words, size_t count, Error *error) {
    call->operands = ARENA_NEW(&call->arena, char *, count + 1);
    call->given = ARENA_NEW(&call->arena, GivenOption, count + 1);
    if (!call->operands || !call->given)
        return error_memory(error);
    size_t end = 0;
    for (; end < count && strcmp(words[end], "--") != 0; end++)
        call->wants_help |= strcmp(words[end], "--help") == 0 || strcmp(words[end], "-h") == 0;
    if (call->wants_help)
        return true;
    for (size_t at = 0; at < end; at++) {
        if (!looks_like_option(words[at]))
            call->operands[call->operand_count++] = words[at];
        else if (!parse_option(call, words, end, &at, error))
            return false;
    }
    if (call->command->passes_on && end < count) {
        call->passed_on = words + end + 1;
        call->passed_on_count = count - end - 1;
    } else {
        for (size_t at = end + 1; at < count; at++)
            call->operands[call->operand_count++] = words[at];
    }
    return check_operands(call, error) && read_shared(call, error);
}

char *const *option_values(const Invocation *call, const char *name) {
    for (size_t i = 0; i < call->given_count; i++)
        if (strcmp(call->given[i].option->name, name) == 0)
            return call->given[i].values;
    return NULL;
}

bool option_given(const Invocation *call, const char *name) {
    return option_values(call, name) != NULL;
}

const char *option_text(const Invocation *call, const char *name, const char *otherwise) {
    char *const *values = option_values(call, name);
    return values ? values[0] : otherwise;
}

bool option_number(const Invocation *call, const char *name, double *value, Error *error) {
    const char *text = option_text(call, name, NULL);
    if (text && !number_parse(text, strlen(text), value))
        return error_set(error, ERROR_INPUT, "%s needs a number, not '%s'", name, text);
    return true;
}

bool option_count(const Invocation *call, const char *name, uint64_t least, uint64_t most,
                  uint64_t *value, Error *error) {
    const char *text = option_text(call, name, NULL);
    if (!text)
        return true;
    double number = 0;
    if (!number_parse(text, strlen(text), &number) || number != floor(number) ||
        number < (double)least || number > (double)most || number >= 0x1p64)
        return error_set(error, ERROR_INPUT,
                         "%s needs a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                         least, most, text);
    *value = (uint64_t)number;
    return true;
}

bool option_word(const Invocation *call, const char *name, const char *const *words, size_t count,
                 int *value, Error *error) {
    Suggestion suggestion = {.typed = option_text(call, name, NULL)};
    if (!suggestion.typed)
        return true;
    for (size_t i = 0; i < count; i++)
        if (words[i] && strcmp(words[i], suggestion.typed) == 0) {
            *value = (int)i;
            return true;
        }
    Buffer list = {0};
    for (size_t i = 0; i < count; i++)
        if (words[i]) {
            buffer_format(&list, "%s'%s'",
                          !list.length    ? ""
                          : i + 1 < count ? ", "
                                          : " or ",
                          words[i]);
            suggestion_offer(&suggestion, words[i]);
        }
    error_write(error, ERROR_INPUT, "%s takes %s, not '%s'%s", name, buffer_text(&list),
                suggestion.typed, suggestion_phrase(&suggestion));
    buffer_free(&list);
    return false;
}
