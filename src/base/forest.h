// Disjoint sets as a forest, in which a root is its own parent.
#pragma once

#include <stdint.h>

// Halves the path on the way.
static inline uint32_t forest_root(uint32_t *parent, uint32_t item) {
    while (parent[item] != item)
        item = parent[item] = parent[parent[item]];
    return item;
}
