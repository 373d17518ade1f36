#include "core/transient/pattern.h"

// The farthest from the start go first. A queue of failed units then makes no new entries.
static void reverse_rows(Kernel *kernel) {
    Row *rows = kernel->rows.items;
    uint32_t last = (uint32_t)kernel->rows.count - 1;
    for (uint32_t i = 0; i <= last; i++)
        for (size_t c = 0; c < rows[i].column_count; c++)
            if (rows[i].target[c] != KERNEL_NOWHERE)
                rows[i].target[c] = last - rows[i].target[c];
    for (uint32_t i = 0; 2 * i < last; i++) {
        Row row = rows[i];
        rows[i] = rows[last - i];
        rows[last - i] = row;
    }
}

// A row has its own entries, and what lies right of the diagonal in each earlier row that it meets.
static bool add_slots(Kernel *kernel, uint32_t i, bool *present, size_t *slot_of, Work *work) {
    Pattern *pattern = &kernel->pattern;
    const Row *row = &kernel->rows.items[i];
    present[i] = true;
    for (size_t c = 0; c < row->column_count; c++)
        if (row->target[c] != KERNEL_NOWHERE)
            present[row->target[c]] = true;
    for (uint32_t k = 0; k < kernel->rows.count; k++) {
        if (!present[k])
            continue;
        present[k] = false;
        slot_of[k] = pattern->column.count;
        if (!WORK_PUSH(work, &pattern->column, k))
            return false;
        if (k >= i)
            continue;
        for (size_t slot = pattern->diagonal[k] + 1; slot < pattern->first[k + 1]; slot++)
            present[pattern->column.items[slot]] = true;
        work->effort -= (double)(pattern->first[k + 1] - pattern->diagonal[k]);
    }
    pattern->diagonal[i] = slot_of[i];
    pattern->first[i + 1] = pattern->column.count;
    for (size_t c = 0; c < row->column_count; c++)
        if (row->target[c] != KERNEL_NOWHERE)
            row->slot[c] = slot_of[row->target[c]];
    return work_spend(work, (double)kernel->rows.count);
}

bool kernel_find_pattern(Kernel *kernel, Work *work) {
    size_t count = kernel->rows.count;
    bool *present = WORK_NEW(work, bool, count);
    size_t *slot_of = WORK_NEW(work, size_t, count);
    kernel->pattern = (Pattern){.first = WORK_NEW(work, size_t, count + 1),
                                .diagonal = WORK_NEW(work, size_t, count)};
    if (!present || !slot_of || !kernel->pattern.first || !kernel->pattern.diagonal)
        return false;
    reverse_rows(kernel);
    for (uint32_t i = 0; i < count; i++)
        if (!add_slots(kernel, i, present, slot_of, work))
            return false;
    return true;
}
