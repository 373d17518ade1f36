#include "base/array.h"

#include <stdlib.h>

void *array_enlarge(void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t count = *capacity < 4 ? 8 : 2 * *capacity;
    if (count < wanted)
        count = wanted;
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        return items;
    void *larger = realloc(items, bytes);
    if (!larger)
        return items;
    *capacity = count;
    return larger;
}
