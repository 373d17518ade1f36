#include "cli/load.h"

#include "base/source.h"
#include "cli/options.h"
#include "cli/print.h"
#include "lang/parse.h"
#include "model/library.h"

bool load_spec(Invocation *call, SystemSpec *spec, Error *error) {
    size_t count = call->operand_count - 1;
    Setting *settings = ARENA_NEW(&call->arena, Setting, count);
    if (!settings)
        return error_memory(error);
    *spec = (SystemSpec){.settings = {settings, count}};
    if (!option_decimal(call, &spec->decimal, error))
        return false;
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
    DecimalMark decimal;
    if (!option_decimal(call, &decimal, error))
        return NULL;
    Study *study = study_load(path, decimal, &call->notes, error);
    print_notes(&call->notes);
    return study;
}
