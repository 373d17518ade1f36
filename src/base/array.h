// Growing arrays on the heap. A zeroed one is empty; free(array.items) releases it.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

// Both are false, and leave the array as it was, when memory runs out.
#define ARRAY_RESERVE(array, wanted)                                                               \
    ((array)->items =                                                                              \
         array_grow((array)->items, &(array)->capacity, wanted, sizeof *(array)->items),           \
     (array)->items && (array)->capacity >= (wanted))
#define ARRAY_PUSH(array, ...)                                                                     \
    (ARRAY_RESERVE(array, (array)->count + 1) &&                                                   \
     ((array)->items[(array)->count] = (__VA_ARGS__), (array)->count++, true))

void *array_enlarge(void *items, size_t *capacity, size_t wanted, size_t size);

static inline void *array_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
    return items && wanted <= *capacity ? items : array_enlarge(items, capacity, wanted, size);
}
