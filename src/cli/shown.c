#include "cli/shown.h"

void shown_add(Shown *shown, size_t column, size_t limit) {
    for (size_t i = 0; i < shown->count; i++)
        if (shown->columns[i] == column)
            return;
    if (shown->count < limit)
        shown->columns[shown->count++] = column;
}

Shown shown_of_design(const Outline *outline, size_t limit) {
    Shown shown = {0};
    for (size_t i = 0; i < outline->per.count; i++)
        shown_add(&shown, outline->per.items[i], limit);
    for (size_t i = 0; i < outline->columns.count; i++)
        if (column_is_of_design(outline, &outline->columns.items[i]))
            shown_add(&shown, i, limit);
    return shown;
}
