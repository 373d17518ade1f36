#include "cli/load.h"

#include "base/source.h"
#include "base/text.h"
#include "cli/print.h"
#include "lang/parse.h"
#include "model/library.h"

#include <sys/stat.h>

bool load_is_study(const char *operand) {
    struct stat status;
    Arena arena = {0};
    Error ignored;
    bool is_file = stat(operand, &status) == 0 && S_ISREG(status.st_mode); // a pipe reads only once
    const Source *source = is_file ? source_read(&arena, operand, (Place){0}, &ignored) : NULL;
    const Syntax *syntax = source ? parse_file(&arena, source, &ignored) : NULL;
    bool is_study = syntax ? syntax->is_study : text_ends_with(operand, ".study");
    arena_free(&arena);
    return is_study;
}

bool load_spec(Invocation *call, SystemSpec *spec, Error *error) {
    size_t count = call->operand_count - 1;
    Setting *settings = ARENA_NEW(&call->arena, Setting, count);
    if (!settings)
        return error_memory(error);
    if (!solver_vector_path(error))
        return false;
    *spec = (SystemSpec){.settings = {settings, count}, .decimal = call->decimal};
    spec->model = library_load(&call->arena, call->operands[0], error);
    if (!spec->model)
        return false;
    for (size_t i = 0; i < count; i++) {
        const char *text = call->operands[i + 1];
        const Source *source =
            source_from_bytes(&call->arena, "setting", text, strlen(text), error);
        const Setting *setting = source ? parse_setting(&call->arena, source, error) : NULL;
        if (!setting)
            return false;
        settings[i] = *setting;
    }
    return true;
}

const System *load_system(Invocation *call, Error *error) {
    SystemSpec spec;
    return load_spec(call, &spec, error) ? system_build(&call->arena, &spec, &call->notes, error)
                                         : NULL;
}

Study *load_study(Invocation *call, const char *path, Error *error) {
    Study *study = study_load(path, call->decimal, &call->notes, error);
    print_notes(&call->notes);
    return study;
}
