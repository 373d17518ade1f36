// A set of score vectors of which none dominates another; a greater score is better.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Set `width`, and leave the rest zero.
typedef struct {
    size_t width;
    struct FrontierNode *root;
} Frontier;

// The scores of an entry that is at least as good in every way, or NULL. `tag` is set to point to
// its tag. Both last until the frontier changes.
const double *frontier_cover(const Frontier *frontier, const double *scores, uint32_t **tag);

typedef void FrontierEvict(void *context, uint32_t tag);

// Adds scores that no entry covers, and removes the entries that they dominate.
// False: out of memory.
bool frontier_add(Frontier *frontier, const double *scores, uint32_t tag, FrontierEvict *evict,
                  void *context);

void frontier_free(Frontier *frontier);

static inline bool scores_cover(const double *a, const double *b, size_t width) {
    for (size_t k = 0; k < width; k++)
        if (a[k] < b[k])
            return false;
    return true;
}
