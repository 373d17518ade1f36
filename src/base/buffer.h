// A growing string. A zeroed Buffer is empty. Running out of memory sets `failed` and makes
// later calls do nothing, so a writer checks once, at the end.
#pragma once

#include "base/error.h"

typedef struct {
    char *text; // NULL until something is added; then NUL-terminated
    size_t length, capacity;
    bool failed;
} Buffer;

void buffer_add_bytes(Buffer *buffer, const char *bytes, size_t length);
void buffer_add(Buffer *buffer, const char *text);
void buffer_format(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
const char *buffer_text(const Buffer *buffer); // never NULL
void buffer_clear(Buffer *buffer);
void buffer_free(Buffer *buffer);
