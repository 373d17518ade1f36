#include "model/state_set.h"

#include "base/hash.h"

#include <stdlib.h>

void state_set_lay_out(StateSet *set) {
    unsigned used = 0;
    set->words = 1;
    for (size_t i = 0; i < set->field_count; i++) {
        StateField *field = &set->fields[i];
        field->bits = 1;
        while ((uint64_t)(field->high - field->low) >> field->bits)
            field->bits++;
        if (used + field->bits > 64) {
            set->words++;
            used = 0;
        }
        field->word = set->words - 1;
        field->shift = used;
        used += field->bits;
    }
}

void state_set_free(StateSet *set) {
    free(set->packed.items);
    index_free(&set->index);
}

bool state_set_add(StateSet *set, const double *values, uint32_t *number) {
    if (!ARRAY_RESERVE(&set->packed, set->packed.count + set->words))
        return false;
    size_t size = set->words * sizeof(uint64_t);
    uint64_t *key = memset(set->packed.items + set->packed.count, 0, size);
    for (size_t i = 0; i < set->field_count; i++) {
        const StateField *field = &set->fields[i];
        key[field->word] |= (uint64_t)(int64_t)(values[i] - field->low) << field->shift;
    }
    uint64_t hash = 0;
    for (size_t i = 0; i < set->words; i++)
        hash = hash_word(hash, key[i]);
    IndexSearch search = index_search(&set->index, hash);
    while (index_next(&search, number))
        if (memcmp(set->packed.items + *number * set->words, key, size) == 0)
            return true;
    *number = (uint32_t)set->index.count;
    set->packed.count += set->words;
    return index_add(&set->index, hash, *number);
}

double state_set_value(const StateSet *set, uint32_t number, size_t field_number) {
    const StateField *field = &set->fields[field_number];
    uint64_t word = set->packed.items[number * set->words + field->word];
    return field->low + (double)(word >> field->shift & (((uint64_t)1 << field->bits) - 1));
}
