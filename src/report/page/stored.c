#include "report/page/stored.h"

#include "base/number.h"
#include "base/source.h"
#include "lang/parse.h"

static const Source *source_of(Subject *subject, const char *name, const char *text) {
    return source_from_bytes(subject->arena, name, text, strlen(text), subject->error);
}

static const Syntax *parse(Subject *subject, const char *name, const char *text) {
    const Source *source = source_of(subject, name, text);
    return source ? parse_file(subject->arena, source, subject->error) : NULL;
}

const Syntax *stored_study(Subject *subject) {
    return parse(subject, subject->outline->name, subject->outline->text);
}

typedef struct {
    Setting *items;
    size_t count;
} SettingList;

static bool add_written(Subject *subject, SettingList *list, const char *text) {
    const Source *source = source_of(subject, "setting", text);
    const Setting *setting = source ? parse_setting(subject->arena, source, subject->error) : NULL;
    if (setting)
        list->items[list->count++] = *setting;
    return setting != NULL;
}

static bool add_setting(Subject *subject, SettingList *list, Setting setting) {
    if (setting.distribution && strcmp(setting.distribution->family.text, "empirical") == 0)
        return add_written(
            subject, list,
            subject_format(subject, "%s~weibull(shape=2, mean=1)", setting.name.text));
    list->items[list->count++] = setting;
    return true;
}

static bool add_varied(Subject *subject, SettingList *list, const Answer *rows) {
    const Outline *outline = subject->outline;
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        const Cell *cell = answer_cell(rows, 0, column->name);
        if (column->axis < 0 || column->role == ROLE_CARRIED || cell->kind == CELL_NULL)
            continue;
        char number[NUMBER_TEXT_SIZE];
        number_format_exact(cell_as_number(cell), number);
        const char *text = cell->kind == CELL_TEXT
                               ? subject_format(subject, "%s~%s", column->name, cell->bytes)
                               : subject_format(subject, "%s=%s", column->name, number);
        if (!add_written(subject, list, text) ||
            !add_setting(subject, list, list->items[--list->count]))
            return false;
    }
    return true;
}

static bool add_settings(Subject *subject, SettingList *list, Settings settings) {
    for (size_t i = 0; i < settings.count; i++)
        if (!add_setting(subject, list, settings.items[i]))
            return false;
    return true;
}

const System *stored_system(Subject *subject, size_t model, const Answer *rows) {
    const OutlineModel *stored = &subject->outline->models.items[model];
    SystemSpec spec = {.study = stored_study(subject), .lenient = true};
    if (!spec.study || !(spec.model = parse(subject, stored->name, stored->text)))
        return NULL;
    Settings with =
        model < spec.study->uses.count ? spec.study->uses.items[model].with : (Settings){0};
    SettingList list = {ARENA_NEW(subject->arena, Setting,
                                  spec.model->clocks.count + spec.study->settings.count +
                                      subject->outline->columns.count + with.count),
                        0};
    bool ok = list.items || error_memory(subject->error);
    for (size_t i = 0; ok && i < spec.model->clocks.count; i++) {
        const ClockSyntax *clock = &spec.model->clocks.items[i];
        ok = add_setting(subject, &list, (Setting){clock->name, NULL, clock->distribution});
    }
    ok = ok && add_settings(subject, &list, spec.study->settings) &&
         add_varied(subject, &list, rows);
    spec.settings = (Settings){list.items, list.count};
    if (!ok || !add_settings(subject, &list, with))
        return NULL;
    spec.fixed = (Settings){list.items + spec.settings.count, with.count};
    return system_build(subject->arena, &spec, NULL, subject->error);
}
