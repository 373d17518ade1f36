#include "core/groups.h"

#include "base/hash.h"

enum { TABLE_SIZE = 2 * SOLVER_BLOCK };

static bool same_keys(const double *const *keys, size_t key_count, size_t a, size_t b) {
    for (size_t k = 0; k < key_count; k++)
        if (double_bits(keys[k][a]) != double_bits(keys[k][b]))
            return false;
    return true;
}

void groups_find(Groups *groups, const Lane *lanes, size_t lane_count, const double *const *keys,
                 size_t key_count) {
    Lane table[TABLE_SIZE] = {0}; // one more than the place of a group's first member
    Lane group_of[SOLVER_BLOCK];
    memset(groups->first, 0, (lane_count + 2) * sizeof *groups->first);
    groups->count = 0;
    for (size_t i = 0; i < lane_count; i++) {
        uint64_t hash = 0;
        for (size_t k = 0; k < key_count; k++)
            hash = hash_word(hash, double_bits(keys[k][i]));
        size_t at = hash % TABLE_SIZE;
        while (table[at] && !same_keys(keys, key_count, table[at] - 1U, i))
            at = (at + 1) % TABLE_SIZE;
        group_of[i] = table[at] ? group_of[table[at] - 1] : (Lane)groups->count++;
        if (!table[at])
            table[at] = (Lane)(i + 1);
        groups->first[group_of[i] + 2]++;
    }
    for (size_t group = 0; group < groups->count; group++)
        groups->first[group + 2] = (Lane)(groups->first[group + 2] + groups->first[group + 1]);
    for (size_t i = 0; i < lane_count; i++)
        groups->lanes[groups->first[group_of[i] + 1]++] = lanes[i];
}
