#include "study/inquiry/ledger.h"

#include "study/inquiry/say.h"

static bool has_name(TableColumns columns, const char *name) {
    for (size_t i = 0; i < columns.count; i++)
        if (sql_same_name(columns.items[i].name, name))
            return true;
    return false;
}

static bool lay_out(Ledger *ledger, const LedgerLayout *layout) {
    const Outline *outline = &ledger->study->outline;
    size_t most = layout->heads.count + outline->columns.count + layout->answers.count;
    if (!(ledger->columns = ARENA_NEW(&ledger->arena, TableColumn, most)) ||
        !(ledger->cells = ARENA_NEW(&ledger->arena, Cell, most)) ||
        !(ledger->varied = ARENA_NEW(&ledger->arena, size_t, most)))
        return false;
    memcpy(ledger->columns, layout->heads.items, layout->heads.count * sizeof(TableColumn));
    TableColumn *next = ledger->columns + layout->heads.count;
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (column->axis < 0 || column->axis == layout->omitted[0] ||
            column->axis == layout->omitted[1])
            continue;
        // As in the other views, a parameter gives way to a column of the same name.
        const char *name = column->name;
        if ((has_name(layout->heads, name) || has_name(layout->answers, name)) &&
            !(name = arena_format(&ledger->arena, "%s (parameter)", name)))
            return false;
        *next++ = (TableColumn){name, column->type};
        ledger->varied[ledger->varied_count++] = i;
    }
    memcpy(next, layout->answers.items, layout->answers.count * sizeof(TableColumn));
    ledger->answers = ledger->cells + (next - ledger->columns);
    return true;
}

bool ledger_begin(Ledger *ledger, Store *store, const Revision *revision, const Study *study,
                  const LedgerLayout *layout, Error *error) {
    *ledger = (Ledger){.study = study, .head_count = layout->heads.count};
    if (!lay_out(ledger, layout))
        return error_memory(error);
    TableColumns columns = {ledger->columns,
                            layout->heads.count + ledger->varied_count + layout->answers.count};
    ledger->attachment =
        attachment_begin(store, revision, layout->suffix, columns, layout->detail, error);
    return ledger->attachment != NULL;
}

Cell column_cell(const OutlineColumn *column, double value) {
    bool whole = column->type == CELL_INTEGER && value == floor(value) && fabs(value) < 0x1p63;
    return whole ? cell_integer((int64_t)value) : cell_number(value);
}

bool ledger_locate(Ledger *ledger, uint64_t point, size_t model, Error *error) {
    const Study *study = ledger->study;
    const StudyModel *used = &study->models.items[model];
    double inputs[STUDY_COLUMN_LIMIT];
    double parameters[COLUMN_LIMIT];
    if (!study_inputs(study, point, inputs, error))
        return false;
    arena_free(&ledger->labels);
    for (size_t i = 0; i < ledger->varied_count; i++) {
        size_t number = ledger->varied[i];
        const OutlineColumn *column = &study->outline.columns.items[number];
        Cell *cell = &ledger->cells[ledger->head_count + i];
        if (column_is_label(column)) {
            if (!study_label(study, &ledger->labels, number, point, cell, error))
                return false;
            continue;
        }
        double value = inputs[study->axes.items[column->axis].first_input + study->fields[number]];
        int own = used->columns[number];
        if (isnan(value) && own >= 0 && (size_t)own < used->systems[0]->parameter_count) {
            if (!system_parameters(used->systems[0], inputs, parameters, error))
                return false;
            value = parameters[own];
        }
        *cell = column_cell(column, value);
    }
    return true;
}

void ledger_set(Ledger *ledger, size_t column, double value) {
    for (size_t i = 0; i < ledger->varied_count; i++)
        if (ledger->varied[i] == column)
            ledger->cells[ledger->head_count + i] =
                column_cell(&ledger->study->outline.columns.items[column], value);
}

void ledger_say(const Ledger *ledger, bool with_model, Buffer *text) {
    const char *joint = " for ";
    for (size_t i = 0; i < ledger->head_count + ledger->varied_count; i++)
        if (i >= ledger->head_count || (i == 0 && with_model && ledger->study->models.count > 1)) {
            say_value(text, joint, ledger->columns[i].name, &ledger->cells[i]);
            joint = ", ";
        }
}

bool ledger_write(Ledger *ledger, Error *error) {
    return attachment_row(ledger->attachment, ledger->cells, error);
}

bool ledger_end(Ledger *ledger, bool ok, Error *error) {
    ok = attachment_end(ledger->attachment, ok, error);
    arena_free(&ledger->arena);
    arena_free(&ledger->labels);
    return ok;
}
