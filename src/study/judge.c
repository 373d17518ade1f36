#include "study/judge.h"

#include "base/source.h"
#include "lang/parse.h"
#include "study/probe.h"

static const Syntax *parse_stored(Arena *arena, const char *name, const char *text, Error *error) {
    const Source *source = source_from_bytes(arena, name, text, strlen(text), error);
    return source ? parse_file(arena, source, error) : NULL;
}

static bool make_judge(Arena *arena, const Outline *outline, const Syntax *study, size_t model,
                       Judge *judge, Error *error) {
    const OutlineModel *stored = &outline->models.items[model];
    const Syntax *syntax = parse_stored(arena, stored->name, stored->text, error);
    if (!syntax || !(judge->system = probe_system(arena, syntax, study, (Settings){0}, error)))
        return false;
    judge->columns = ARENA_NEW(arena, int, outline->columns.count);
    judge->met = ARENA_NEW(arena, bool, judge->system->requirements.count);
    judge->margins = ARENA_NEW(arena, double, judge->system->requirements.count);
    if (!judge->columns || !judge->met || !judge->margins)
        return error_memory(error);
    for (size_t i = 0; i < outline->columns.count; i++)
        judge->columns[i] = system_find_column(judge->system, outline->columns.items[i].name);
    return true;
}

Judge *judges_new(Arena *arena, const Outline *outline, Error *error) {
    const Syntax *study = parse_stored(arena, outline->name, outline->text, error);
    Judge *judges = ARENA_NEW(arena, Judge, outline->models.count);
    bool ok = study && (judges || error_memory(error));
    for (size_t model = 0; ok && model < outline->models.count; model++)
        ok = make_judge(arena, outline, study, model, &judges[model], error);
    return ok ? judges : NULL;
}

bool judge_row(const Judge *judge, const Outline *outline, Row *row, Error *error) {
    double columns[COLUMN_LIMIT];
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (judge->columns[i] >= 0)
            columns[judge->columns[i]] =
                column->slot >= 0 ? row->values[column->slot] : column->constants[row->model];
    }
    bool ok = row->feasible =
        system_judge(judge->system, columns, judge->met, judge->margins, error);
    for (size_t i = 0; ok && i < judge->system->requirements.count; i++)
        row->feasible &= judge->met[i];
    return ok;
}
