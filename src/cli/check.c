#include "base/source.h"
#include "cli/load.h"
#include "cli/options.h"
#include "cli/print.h"
#include "lang/parse.h"
#include "model/library.h"

#include <unistd.h>

static void print_size(const StudyModel *model) {
    if (model->least.states == model->greatest.states)
        print_text("%s, %s", phrase_plural(model->least.states, "state").text,
                   phrase_plural(model->greatest.moves, "move").text);
    else
        print_text("%s to %s states", phrase_count(model->least.states).text,
                   phrase_count(model->greatest.states).text);
}

static bool check_study(Invocation *call, const char *path, Error *error) {
    Study *study = load_study(call, path, error);
    if (!study)
        return false;
    const Outline *outline = &study->outline;
    print_text("%s: study %s, %s, %s\n", path, outline->name,
               phrase_plural(outline->point_count, "point").text,
               phrase_plural(outline->models.count, "model").text);
    for (size_t i = 0; i < outline->models.count; i++) {
        print_text("  model %s: ", outline->models.items[i].name);
        print_size(&study->models.items[i]);
        print_text("\n");
    }
    for (size_t i = 0; i < outline->axes.count; i++) {
        const OutlineAxis *axis = &outline->axes.items[i];
        const char *noun = axis->kind == AXIS_POINTS          ? "row"
                           : axis->kind == AXIS_SAMPLE        ? "draw"
                           : axis->kind == AXIS_DISTRIBUTIONS ? "distribution"
                                                              : "value";
        print_text("  axis %s: %s\n", axis->name, phrase_plural(axis->count, noun).text);
    }
    study_free(study);
    return true;
}

static bool check_model(Invocation *call, const char *path, const Syntax *model, Error *error) {
    SystemSpec spec = {.model = model};
    Study *study = option_decimal(call, &spec.decimal, error)
                       ? study_of_model(&spec, NULL, &call->notes, error)
                       : NULL;
    print_notes(&call->notes);
    if (!study)
        return false;
    const System *system = study->models.items[0].systems[0];
    print_text("%s: model %s, ", path, model->name.text);
    print_size(&study->models.items[0]);
    print_text(", %s, %s\n", phrase_plural(system->parameter_count, "parameter").text,
               phrase_plural(system->column_count - system->parameter_count, "measure").text);
    study_free(study);
    return true;
}

static bool check_file(Invocation *call, const char *path, Error *error) {
    const Syntax *syntax = NULL;
    if (access(path, F_OK) != 0) {
        syntax = library_load(&call->arena, path, error);
    } else {
        const Source *source = source_read(&call->arena, path, (Place){0}, error);
        syntax = source ? parse_file(&call->arena, source, error) : NULL;
    }
    return syntax && (syntax->is_study ? check_study(call, path, error)
                                       : check_model(call, path, syntax, error));
}

static bool run(Invocation *call, Error *error) {
    for (size_t i = 0; i < call->operand_count; i++) {
        if (check_file(call, call->operands[i], error))
            continue;
        if (error->kind == ERROR_SYSTEM)
            return false;
        print_error(error);
        call->status = EXIT_BAD_INPUT;
    }
    return true;
}

const Command check_command = {
    .name = "check",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = ANY_NUMBER,
    .summary = "validate models and studies, and count their states and points",
    .example = "sojourn check my_design.model repair_crew.study",
    .options = (const Option[]){OPTION_DECIMAL, {0}},
    .run = run,
};
