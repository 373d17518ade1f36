#include "report/subject.h"

#include "base/array.h"
#include "base/number.h"
#include "base/text.h"

#include <inttypes.h>
#include <stdlib.h>

bool subject_open(Subject *subject, Store *store, Arena *arena, const Revision *revision,
                  Error *error) {
    *subject = (Subject){.store = store, .arena = arena, .error = error, .revision = *revision};
    subject->outline = catalogue_outline(store, arena, revision, error);
    return subject->outline && catalogue_views(store, arena, revision, &subject->views, error);
}

static const char *checked(Subject *subject, const char *text) {
    subject->out_of_memory |= !text;
    return text ? text : "";
}

const char *subject_format(Subject *subject, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = checked(subject, arena_format_list(subject->arena, format, arguments));
    va_end(arguments);
    return text;
}

const char *subject_keep(Subject *subject, Buffer *buffer) {
    const char *text =
        buffer->failed ? NULL : arena_string(subject->arena, buffer_text(buffer), buffer->length);
    buffer_free(buffer);
    return checked(subject, text);
}

const char *subject_name(Subject *subject, const char *name) {
    Buffer sql = {0};
    sql_add_name(&sql, name);
    return subject_keep(subject, &sql);
}

const char *subject_literal(Subject *subject, const char *text) {
    Buffer sql = {0};
    sql_add_text(&sql, text);
    return subject_keep(subject, &sql);
}

const char *subject_show(Subject *subject, const Cell *cell) {
    char text[NUMBER_TEXT_SIZE] = "";
    if (cell->kind == CELL_TEXT)
        return cell->bytes;
    if (cell->kind == CELL_INTEGER)
        number_format_integer(cell->integer, text);
    else if (cell->kind == CELL_NUMBER)
        number_format_rounded(cell->number, text);
    return subject_format(subject, "%s", text);
}

const char *subject_number(Subject *subject, double value) {
    Cell cell = cell_number(value);
    return subject_show(subject, &cell);
}

const char *subject_clip(Subject *subject, const char *text, size_t most) {
    if (strlen(text) <= most)
        return text;
    return subject_format(subject, "%.*s…", (int)text_valid_length(text, most), text);
}

const char *subject_join(Subject *subject, const char *list, const char *between,
                         const char *item) {
    return !*list ? item : !*item ? list : subject_format(subject, "%s%s%s", list, between, item);
}

const char *subject_view(Subject *subject, const char *suffix) {
    const View *view = views_find(subject->views, suffix);
    return view ? subject_name(subject, view->name) : NULL;
}

const char *subject_designs(Subject *subject) {
    return checked(subject, subject_view(subject, subject->outline->uncertain ? "_means" : ""));
}

const char *subject_title(const Subject *subject) {
    const Outline *outline = subject->outline;
    return outline->title && *outline->title ? outline->title : outline->name;
}

const OutlineColumn *subject_objective(const Subject *subject, size_t number) {
    const Outline *outline = subject->outline;
    return number < outline->objectives.count
               ? &outline->columns.items[outline->objectives.items[number].column]
               : NULL;
}

const char *subject_ranking(Subject *subject) {
    const OutlineColumn *first = subject_objective(subject, 0);
    return first ? subject_format(subject, "%s%s, point", subject_name(subject, first->name),
                                  subject->outline->objectives.items[0].maximize ? " DESC" : "")
                 : "point";
}

const char *subject_keeping(Subject *subject) {
    const Outline *outline = subject->outline;
    return outline->keep == KEEP_BEST
               ? subject_format(subject, "keep best %" PRIu64, outline->keep_count)
               : subject_format(subject, "keep %s", outline_keep_name(outline->keep));
}

static Cell lasting(Subject *subject, Cell cell) {
    if (cell.kind == CELL_TEXT)
        return cell_text(checked(subject, arena_string(subject->arena, cell.bytes, cell.size)));
    return cell.kind == CELL_BLOB ? cell_null() : cell;
}

static void read_rows(Subject *subject, Cursor *cursor, Answer *answer) {
    answer->width = cursor_width(cursor);
    answer->names = ARENA_NEW(subject->arena, const char *, answer->width);
    for (size_t i = 0; answer->names && i < answer->width; i++)
        answer->names[i] = subject_format(subject, "%s", cursor_names(cursor)[i]);
    ARRAY(Cell) cells = {0};
    for (const Cell *row; !subject->out_of_memory && (row = cursor_next(cursor, subject->error));) {
        for (size_t i = 0; i < answer->width; i++)
            subject->out_of_memory |= !ARRAY_PUSH(&cells, lasting(subject, row[i]));
        answer->count++;
    }
    answer->cells = arena_copy(subject->arena, cells.items, cells.count, sizeof(Cell));
    subject->out_of_memory |= !answer->names || !answer->cells;
    free(cells.items);
}

bool subject_ask(Subject *subject, Answer *answer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *sql = checked(subject, arena_format_list(subject->arena, format, arguments));
    va_end(arguments);
    *answer = (Answer){0};
    Cursor *cursor =
        subject->out_of_memory ? NULL : cursor_open(subject->store, sql, NO_CELLS, subject->error);
    if (cursor)
        read_rows(subject, cursor, answer);
    bool ok = cursor_close(cursor);
    return subject->out_of_memory ? error_memory(subject->error) : ok;
}

const Cell *answer_cell(const Answer *answer, size_t row, const char *name) {
    static const Cell missing = {.kind = CELL_NULL};
    for (size_t i = 0; row < answer->count && i < answer->width; i++)
        if (strcmp(answer->names[i], name) == 0)
            return &answer_row(answer, row)[i];
    return &missing;
}

double answer_number(const Answer *answer, size_t row, const char *name) {
    return cell_as_number(answer_cell(answer, row, name));
}
