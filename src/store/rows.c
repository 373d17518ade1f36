#include "store/rows.h"

#include <stdlib.h>
#include <string.h>

bool rows_set_reason(Rows *rows, Row *row, const char *reason) {
    if (rows->reasons.length >= UINT32_MAX)
        return false;
    row->failure = (uint32_t)rows->reasons.length + 1;
    buffer_add_bytes(&rows->reasons, reason, strlen(reason) + 1);
    return !rows->reasons.failed;
}

const char *rows_reason(const Rows *rows, const Row *row) {
    return row->failure ? rows->reasons.text + row->failure - 1 : NULL;
}

bool rows_add_copy(Rows *rows, const Row *row, const char *reason) {
    Row *copy = rows_add(rows, 1);
    if (copy)
        memcpy(copy, row, rows->row_size);
    return copy && (!reason || rows_set_reason(rows, copy, reason));
}

void rows_clear(Rows *rows) {
    rows->count = 0;
    buffer_clear(&rows->reasons);
}

void rows_free(Rows *rows) {
    free(rows->bytes.items);
    buffer_free(&rows->reasons);
    *rows = (Rows){.row_size = rows->row_size};
}
