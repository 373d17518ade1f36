#include "cli/options.h"
#include "cli/print.h"
#include "model/library.h"

static bool print_model(Invocation *call, Error *error) {
    if (option_given(call, "--format"))
        return error_set(error, ERROR_INPUT, "--format applies to the list, not to a model's text");
    const Syntax *model =
        library_load_shipped(&call->arena, (Name){.text = call->operands[0]}, error);
    if (model)
        fputs(model->source->text, stdout);
    return model != NULL;
}

static bool list_models(Invocation *call, Error *error) {
    static const char *const names[] = {"model", "title"};
    WriterOptions options = {.format = call->format, .keep_rows = true};
    Writer *writer = writer_open(stdout, &options, names, COUNT_OF(names), error);
    bool ok = writer != NULL;
    const char *name;
    for (size_t i = 0; ok && (name = library_name(&call->arena, i)); i++) {
        const Syntax *model = library_load_shipped(&call->arena, (Name){.text = name}, error);
        ok = model && writer_row(writer, (Cell[]){cell_text(name), cell_text(model->title)}, error);
    }
    return writer_close(writer, ok, error);
}

static bool run(Invocation *call, Error *error) {
    return call->operand_count ? print_model(call, error) : list_models(call, error);
}

const Command models_command = {
    .name = "models",
    .operands = "[NAME]",
    .most_operands = 1,
    .summary = "list the shipped models, or print one to start from",
    .example = "sojourn models\nsojourn models two_parallel > my_design.model",
    .options = (const Option[]){OPTION_FORMAT, {0}},
    .run = run,
};
