// A hash index over items that the caller keeps in an array. A zeroed Index is empty.
//
//     IndexSearch search = index_search(&index, hash);
//     for (uint32_t item; index_next(&search, &item);)
//         if (is_the_one(item)) ...
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t hash, item_plus_one;
} IndexEntry;

typedef struct {
    IndexEntry *entries;
    size_t count, capacity;
} Index;

typedef struct {
    const Index *index;
    uint32_t hash;
    size_t at;
} IndexSearch;

bool index_add(Index *index, uint64_t hash, uint32_t item); // false: out of memory
void index_free(Index *index);

static inline IndexSearch index_search(const Index *index, uint64_t hash) {
    return (IndexSearch){index, (uint32_t)hash, (uint32_t)hash};
}

static inline bool index_next(IndexSearch *search, uint32_t *item) {
    while (search->index->capacity) {
        IndexEntry entry = search->index->entries[search->at++ & (search->index->capacity - 1)];
        if (!entry.item_plus_one)
            break;
        if (entry.hash == search->hash) {
            *item = entry.item_plus_one - 1;
            return true;
        }
    }
    return false;
}
