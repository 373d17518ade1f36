// A function that can fail takes an Error last, fills it in, and returns false or NULL.
#pragma once

#include "base/place.h"

#include <stdbool.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

typedef enum {
    ERROR_NONE,
    ERROR_SYSTEM, // disk, lock, memory
    ERROR_INPUT,  // the user's files or arguments
    ERROR_POINT,  // the input is sound, but this point has no answer
} ErrorKind;

enum { ERROR_MESSAGE_SIZE = 2048 };

typedef struct {
    ErrorKind kind;
    char message[ERROR_MESSAGE_SIZE]; // lower case, no full stop, no last line end
} Error;

void error_write(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);

// An input error: "file:line:column: cause", then the line with the place marked.
void error_write_at(Error *error, Place place, const char *format, ...) PRINTF_LIKE(3, 4);

// These are false, so that `return error_set(...)` reports and fails at once. They are macros
// so that static analysis sees the value.
#define error_set(...) (error_write(__VA_ARGS__), error_failed())
#define error_at(...) (error_write_at(__VA_ARGS__), error_failed())
#define error_memory(error) error_set(error, ERROR_SYSTEM, "out of memory")

static inline bool error_failed(void) {
    return false;
}
