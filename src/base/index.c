#include "base/index.h"

#include <stdlib.h>

static void place_entry(Index *index, IndexEntry entry) {
    size_t at = entry.hash & (index->capacity - 1);
    while (index->entries[at].item_plus_one)
        at = (at + 1) & (index->capacity - 1);
    index->entries[at] = entry;
    index->count++;
}

bool index_add(Index *index, uint64_t hash, uint32_t item) {
    if (2 * index->count >= index->capacity) {
        Index larger = {.capacity = index->capacity ? 2 * index->capacity : 64};
        larger.entries = calloc(larger.capacity, sizeof *larger.entries);
        if (!larger.entries)
            return false;
        for (size_t i = 0; i < index->capacity; i++)
            if (index->entries[i].item_plus_one)
                place_entry(&larger, index->entries[i]);
        free(index->entries);
        *index = larger;
    }
    place_entry(index, (IndexEntry){(uint32_t)hash, item + 1});
    return true;
}

void index_free(Index *index) {
    free(index->entries);
    *index = (Index){0};
}
