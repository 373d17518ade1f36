// A k-d tree whose nodes know the box around their entries, so that a search skips every subtree
// that cannot hold a better entry, or a worse one. Sweeps bring entries in sorted order, so a
// subtree that grows lopsided is rebuilt, as in a scapegoat tree. Searches trust the boxes alone;
// the cuts only guide insertions.
#include "study/frontier.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAF_SIZE = 8 };

// An entry is its scores and then its tag, in the room of a double.
typedef struct FrontierNode {
    struct FrontierNode *below, *above; // both NULL in a leaf
    size_t count, dimension;
    double cut;
    double numbers[]; // the box's least corner, its greatest, and a leaf's entries
} Branch;

static double *entry_at(Branch *leaf, size_t width, size_t i) {
    return leaf->numbers + 2 * width + i * (width + 1);
}

static uint32_t *tag_of(double *entry, size_t width) {
    return (uint32_t *)(void *)(entry + width);
}

static void write_entry(double *entry, size_t width, const double *scores, uint32_t tag) {
    memcpy(entry, scores, width * sizeof *entry);
    memcpy(entry + width, &tag, sizeof tag);
}

static void copy_entry(double *to, const double *from, size_t width) {
    memmove(to, from, (width + 1) * sizeof *to);
}

static void widen_box(Branch *node, size_t width, const double *least, const double *greatest) {
    for (size_t k = 0; k < width; k++) {
        double *box = node->numbers;
        box[k] = least[k] < box[k] ? least[k] : box[k];
        box[width + k] = greatest[k] > box[width + k] ? greatest[k] : box[width + k];
    }
}

static void fit_box(Branch *node, size_t width) {
    for (size_t k = 0; k < width; k++) {
        node->numbers[k] = INFINITY;
        node->numbers[width + k] = -INFINITY;
    }
    if (node->below) {
        widen_box(node, width, node->below->numbers, node->below->numbers + width);
        widen_box(node, width, node->above->numbers, node->above->numbers + width);
        node->count = node->below->count + node->above->count;
        return;
    }
    for (size_t i = 0; i < node->count; i++)
        widen_box(node, width, entry_at(node, width, i), entry_at(node, width, i));
}

static void free_tree(Branch *node) {
    if (node) {
        free_tree(node->below);
        free_tree(node->above);
    }
    free(node);
}

void frontier_free(Frontier *frontier) {
    free_tree(frontier->root);
    frontier->root = NULL;
}

static double *find_cover(Branch *node, size_t width, const double *scores) {
    if (!scores_cover(node->numbers + width, scores, width))
        return NULL;
    if (node->below) {
        double *found = find_cover(node->below, width, scores);
        return found ? found : find_cover(node->above, width, scores);
    }
    for (size_t i = 0; i < node->count; i++)
        if (scores_cover(entry_at(node, width, i), scores, width))
            return entry_at(node, width, i);
    return NULL;
}

const double *frontier_cover(const Frontier *frontier, const double *scores, uint32_t **tag) {
    double *entry = frontier->root ? find_cover(frontier->root, frontier->width, scores) : NULL;
    *tag = entry ? tag_of(entry, frontier->width) : NULL;
    return entry;
}

// Returns what is left of the subtree, or NULL.
static Branch *remove_covered(Branch *node, size_t width, const double *scores,
                              FrontierEvict *evict, void *context) {
    if (!node || !scores_cover(scores, node->numbers, width))
        return node;
    size_t before = node->count;
    if (node->below) {
        Branch *below = node->below = remove_covered(node->below, width, scores, evict, context);
        Branch *above = node->above = remove_covered(node->above, width, scores, evict, context);
        if (!below || !above) {
            free(node);
            return below ? below : above;
        }
        node->count = below->count + above->count;
    }
    for (size_t i = node->below ? 0 : node->count; i-- > 0;) {
        double *entry = entry_at(node, width, i);
        if (scores_cover(scores, entry, width)) {
            evict(context, *tag_of(entry, width));
            copy_entry(entry, entry_at(node, width, --node->count), width);
        }
    }
    if (node->count == 0) {
        free(node);
        return NULL;
    }
    if (node->count < before)
        fit_box(node, width);
    return node;
}

// Hoare's selection: puts the median by one score in the middle, with none greater before it.
static void split_at_median(double **entries, size_t count, size_t dimension) {
    ptrdiff_t middle = (ptrdiff_t)count / 2;
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        double pivot = entries[middle][dimension];
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (entries[i][dimension] < pivot)
                i++;
            while (entries[j][dimension] > pivot)
                j--;
            if (i <= j) {
                double *swapped = entries[i];
                entries[i++] = entries[j];
                entries[j--] = swapped;
            }
        }
        low = j < middle ? i : low;
        high = i > middle ? j : high;
    }
}

// The first from `dimension` on in which the entries differ.
static size_t choose_dimension(double *const *entries, size_t count, size_t width,
                               size_t dimension) {
    for (size_t k = 0; k < width; k++)
        for (size_t i = 1; i < count; i++)
            if (entries[i][(dimension + k) % width] != entries[0][(dimension + k) % width])
                return (dimension + k) % width;
    return 0;
}

static Branch *build(double **entries, size_t count, size_t width, size_t dimension) {
    bool leaf = count <= LEAF_SIZE;
    Branch *node =
        malloc(sizeof *node + (2 * width + (leaf ? LEAF_SIZE * (width + 1) : 0)) * sizeof(double));
    if (!node)
        return NULL;
    *node = (Branch){.count = count, .dimension = dimension};
    for (size_t i = 0; leaf && i < count; i++)
        copy_entry(entry_at(node, width, i), entries[i], width);
    if (!leaf) {
        node->dimension = choose_dimension(entries, count, width, dimension);
        split_at_median(entries, count, node->dimension);
        node->cut = entries[count / 2][node->dimension];
        node->below = build(entries, count / 2, width, node->dimension + 1);
        node->above = build(entries + count / 2, count - count / 2, width, node->dimension + 1);
        if (!node->below || !node->above) {
            free_tree(node);
            return NULL;
        }
    }
    fit_box(node, width);
    return node;
}

static double **list_entries(Branch *node, size_t width, double **list) {
    if (node && node->below)
        return list_entries(node->above, width, list_entries(node->below, width, list));
    for (size_t i = 0; node && i < node->count; i++)
        *list++ = entry_at(node, width, i);
    return list;
}

static bool rebuild_with(Branch **place, size_t width, const double *scores, uint32_t tag) {
    Branch *old = *place;
    size_t count = (old ? old->count : 0) + 1;
    double **entries = calloc(count, sizeof *entries);
    double *added = calloc(width + 1, sizeof *added);
    Branch *built = NULL;
    if (entries && added) {
        write_entry(added, width, scores, tag);
        *list_entries(old, width, entries) = added;
        built = build(entries, count, width, old ? old->dimension : 0);
    }
    free(entries);
    free(added);
    if (built) {
        free_tree(old);
        *place = built;
    }
    return built != NULL;
}

bool frontier_add(Frontier *frontier, const double *scores, uint32_t tag, FrontierEvict *evict,
                  void *context) {
    size_t width = frontier->width;
    Branch **place = &frontier->root;
    *place = remove_covered(*place, width, scores, evict, context);
    for (Branch *node; (node = *place) && (node->below || node->count < LEAF_SIZE);) {
        if (!node->below) {
            write_entry(entry_at(node, width, node->count++), width, scores, tag);
            widen_box(node, width, scores, scores);
            return true;
        }
        Branch **next = scores[node->dimension] < node->cut ? &node->below : &node->above;
        if ((*next)->count > node->count - node->count / 8 + LEAF_SIZE)
            break;
        node->count++;
        widen_box(node, width, scores, scores);
        place = next;
    }
    return rebuild_with(place, width, scores, tag);
}
