// `numbers` has a record of doubles for each row: its fields, then the offset and the size of its
// cells in `carried`. There a cell is its kind, and then eight bytes or a text with its NUL.
#include "study/sets.h"

#include "base/hash.h"
#include "base/least.h"
#include "study/study.h"

#include <stdlib.h>

enum { SCRATCH_VALUES = 8192 };

static size_t record_width(const Sets *sets) {
    return sets->field_count + (sets->layout->carried_count ? 2 : 0);
}

static bool add_cell(Sets *sets, const Cell *cell, double *code, Error *error) {
    char kind = (char)cell->kind;
    const void *bytes = kind == CELL_TEXT ? (const void *)cell->bytes : &cell->integer;
    size_t size = kind == CELL_TEXT ? cell->size + 1 : kind == CELL_NULL ? 0 : sizeof cell->integer;
    *code = (double)(hash_bytes(0, bytes, size) >> 11);
    return spool_add(&sets->carried, &kind, 1, error) &&
           spool_add(&sets->carried, bytes, size, error);
}

static bool add_row(Sets *sets, const PointsRow *row, double *record, Error *error) {
    size_t parameters = sets->layout->parameter_count;
    for (size_t i = 0; i < parameters; i++) {
        double value = record[i] = row->values[i];
        Extreme *extremes = sets->extremes[i];
        if (value < extremes[0].value || (!extremes[0].line && !isnan(value)))
            extremes[0] = (Extreme){value, row->line};
        if (value > extremes[1].value || (!extremes[1].line && !isnan(value)))
            extremes[1] = (Extreme){value, row->line};
    }
    uint64_t offset = spool_size(&sets->carried);
    for (size_t i = 0; i < sets->layout->carried_count; i++)
        if (!add_cell(sets, &row->carried[i], &record[parameters + i], error))
            return false;
    record[sets->field_count] = (double)offset;
    record[sets->field_count + 1] = (double)(spool_size(&sets->carried) - offset);
    return spool_add(&sets->numbers, record, record_width(sets) * sizeof *record, error);
}

static bool read_rows(Sets *sets, const PointsRequest *request, Error *error) {
    sets->layout = points_layout(sets->file);
    sets->field_count = sets->layout->parameter_count + sets->layout->carried_count;
    if (sets->field_count > STUDY_COLUMN_LIMIT)
        return error_at(error, request->named_at, "%s has %zu columns, and the limit is %d",
                        request->path, sets->field_count, STUDY_COLUMN_LIMIT);
    if (!(sets->extremes = calloc(sets->layout->parameter_count + 1, sizeof *sets->extremes)))
        return error_memory(error);
    double record[STUDY_COLUMN_LIMIT + 2];
    PointsRow row;
    for (uint64_t i = 0; i < sets->layout->row_count; i++)
        if (!points_next(sets->file, &row, error) || !add_row(sets, &row, record, error))
            return false;
    return true;
}

Sets *sets_read(const PointsRequest *request, Notes *notes, Error *error) {
    Sets *sets = calloc(1, sizeof *sets);
    if (!sets) {
        error_memory(error);
        return NULL;
    }
    if ((sets->file = points_open(request, notes, error)) && read_rows(sets, request, error))
        return sets;
    sets_free(sets);
    return NULL;
}

void sets_free(Sets *sets) {
    if (!sets)
        return;
    points_close(sets->file);
    spool_free(&sets->numbers);
    spool_free(&sets->carried);
    free(sets->extremes);
    free(sets);
}

static bool read_records(const Sets *sets, uint64_t row, size_t count, double *records,
                         Error *error) {
    size_t size = record_width(sets) * sizeof *records;
    return spool_read(&sets->numbers, row * size, records, count * size, error);
}

bool sets_fields(const Sets *sets, uint64_t row, size_t row_count, size_t field, size_t field_count,
                 double *const *values, size_t at, Error *error) {
    double records[SCRATCH_VALUES];
    size_t width = record_width(sets);
    for (size_t done = 0, count; done < row_count; done += count) {
        count = least(row_count - done, SCRATCH_VALUES / width);
        if (!read_records(sets, row + done, count, records, error))
            return false;
        for (size_t f = 0; f < field_count; f++)
            for (size_t r = 0; r < count; r++)
                values[f][at + done + r] = records[r * width + field + f];
    }
    return true;
}

const Cell *sets_cells(const Sets *sets, Arena *arena, uint64_t row, Error *error) {
    double record[STUDY_COLUMN_LIMIT + 2];
    if (!read_records(sets, row, 1, record, error))
        return NULL;
    size_t size = sets->layout->carried_count ? (size_t)record[sets->field_count + 1] : 0;
    Cell *cells = ARENA_NEW(arena, Cell, sets->field_count);
    char *bytes = ARENA_NEW(arena, char, size);
    if (!cells || !bytes) {
        error_memory(error);
        return NULL;
    }
    if (size &&
        !spool_read(&sets->carried, (uint64_t)record[sets->field_count], bytes, size, error))
        return NULL;
    for (size_t i = 0; i < sets->field_count; i++) {
        if (i < sets->layout->parameter_count) {
            cells[i] = cell_number(record[i]);
        } else if ((cells[i].kind = (CellKind)*bytes++) == CELL_TEXT) {
            cells[i] = cell_text(bytes);
            bytes += cells[i].size + 1;
        } else if (cells[i].kind != CELL_NULL) {
            memcpy(&cells[i].integer, bytes, sizeof cells[i].integer);
            bytes += sizeof cells[i].integer;
        }
    }
    return cells;
}
