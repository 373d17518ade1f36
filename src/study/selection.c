#include "study/selection.h"

#include "base/hash.h"
#include "base/index.h"
#include "core/solver.h"
#include "study/frontier.h"

#include <stdlib.h>

typedef struct {
    double score; // greater is better
    uint64_t point;
    uint32_t member;
    uint16_t model;
} Ranked;

typedef struct {
    double bar;         // the worst score of a full heap; until then -inf
    uint32_t next;      // the group that came after it last time
    ARRAY(Ranked) heap; // the worst on top
    Frontier frontier;
} Group;

struct Selection {
    const Outline *outline;
    uint64_t size;
    Arena arena;
    size_t *per_slots, *score_slots;
    double *signs, *scores;
    const double **row_slots;
    Members members;

    size_t key_width;
    uint64_t *key; // the `per` values' bits, and the model if that counts
    ARRAY(uint64_t) keys;
    ARRAY(Group) groups;
    Index index;
    uint32_t last_group;
    uint16_t picks[SOLVER_BLOCK + 1];
};

Selection *selection_new(const Outline *outline, uint64_t size) {
    Selection *selection = calloc(1, sizeof *selection);
    if (!selection)
        return NULL;
    selection->outline = outline;
    selection->size = size;
    selection->members = members_empty(outline->slot_count);
    selection->key_width = outline->per.count + 1;
    Arena *arena = &selection->arena;
    size_t width = outline->objectives.count;
    if (!(selection->per_slots = ARENA_NEW(arena, size_t, outline->per.count)) ||
        !(selection->score_slots = ARENA_NEW(arena, size_t, width)) ||
        !(selection->signs = ARENA_NEW(arena, double, width)) ||
        !(selection->scores = ARENA_NEW(arena, double, width)) ||
        !(selection->row_slots = ARENA_NEW(arena, const double *, outline->slot_count)) ||
        !(selection->key = ARENA_NEW(arena, uint64_t, selection->key_width))) {
        selection_free(selection);
        return NULL;
    }
    for (size_t i = 0; i < outline->per.count; i++)
        selection->per_slots[i] = (size_t)outline->columns.items[outline->per.items[i]].slot;
    for (size_t k = 0; k < width; k++) {
        Objective objective = outline->objectives.items[k];
        selection->score_slots[k] = (size_t)outline->columns.items[objective.column].slot;
        selection->signs[k] = objective.maximize ? 1 : -1;
    }
    return selection;
}

void selection_free(Selection *selection) {
    if (!selection)
        return;
    for (size_t i = 0; i < selection->groups.count; i++) {
        free(selection->groups.items[i].heap.items);
        frontier_free(&selection->groups.items[i].frontier);
    }
    free(selection->groups.items);
    free(selection->keys.items);
    index_free(&selection->index);
    members_free(&selection->members);
    arena_free(&selection->arena);
    free(selection);
}

static bool has_key(const Selection *selection, uint32_t group) {
    const uint64_t *key = selection->keys.items + group * selection->key_width;
    for (size_t k = 0; k < selection->key_width; k++)
        if (key[k] != selection->key[k])
            return false;
    return true;
}

// Adds the group if it is new. False: out of memory.
static bool look_up(Selection *selection, uint32_t *group) {
    size_t width = selection->key_width;
    uint64_t hash = 0;
    for (size_t k = 0; k < width; k++)
        hash = hash_word(hash, selection->key[k]);
    for (IndexSearch search = index_search(&selection->index, hash); index_next(&search, group);)
        if (has_key(selection, *group))
            return true;
    *group = (uint32_t)selection->groups.count;
    Group empty = {.bar = -INFINITY, .frontier = {.width = selection->outline->objectives.count}};
    if (!ARRAY_RESERVE(&selection->keys, (*group + 1) * width) ||
        !ARRAY_PUSH(&selection->groups, empty) || !index_add(&selection->index, hash, *group))
        return false;
    memcpy(selection->keys.items + *group * width, selection->key, width * sizeof(uint64_t));
    return true;
}

// A sweep meets its groups in the same order again and again, which spares most of the hashing.
static Group *find_group(Selection *selection, const Candidates *candidates, size_t i) {
    selection->key[0] = selection->outline->per_model ? candidates->model : 0;
    for (size_t k = 1; k < selection->key_width; k++) {
        double value = candidates->slots[selection->per_slots[k - 1]][i];
        selection->key[k] = isnan(value) ? UINT64_MAX : double_bits(value + 0.0); // -0 + 0 is 0
    }
    bool any = selection->groups.count > 0;
    uint32_t group = any ? selection->groups.items[selection->last_group].next : 0;
    if (!(any && has_key(selection, group)) && !look_up(selection, &group)) {
        selection->members.failed = true;
        return NULL;
    }
    selection->groups.items[selection->last_group].next = group;
    selection->last_group = group;
    return &selection->groups.items[group];
}

static RowKey key_at(const Candidates *candidates, size_t i) {
    return (RowKey){candidates->points ? candidates->points[i] : candidates->first + i,
                    (uint16_t)candidates->model};
}

static bool beats(const Ranked *a, const Ranked *b) {
    return a->score != b->score   ? a->score > b->score
           : a->point != b->point ? a->point < b->point
                                  : a->model < b->model;
}

static void replace_worst(Ranked *heap, size_t count, Ranked entry) {
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && beats(&heap[child], &heap[child + 1]);
        if (!beats(&entry, &heap[child]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = entry;
}

static void admit_ranked(Selection *selection, Group *group, const Candidates *candidates,
                         size_t i) {
    RowKey key = key_at(candidates, i);
    Ranked entry = {.score = selection->signs[0] * candidates->slots[selection->score_slots[0]][i],
                    .point = key.point,
                    .model = key.model};
    size_t at = group->heap.count;
    if (at == selection->size) {
        if (!beats(&entry, group->heap.items))
            return;
        members_evict(&selection->members, group->heap.items[0].member);
        entry.member = members_add(&selection->members, key, candidates->slots, i, 0);
        replace_worst(group->heap.items, at, entry);
        group->bar = group->heap.items[0].score;
        return;
    }
    entry.member = members_add(&selection->members, key, candidates->slots, i, 0);
    if (!ARRAY_PUSH(&group->heap, entry)) {
        selection->members.failed = true;
        return;
    }
    for (; at > 0 && beats(&group->heap.items[(at - 1) / 2], &entry); at = (at - 1) / 2)
        group->heap.items[at] = group->heap.items[(at - 1) / 2];
    group->heap.items[at] = entry;
    if (group->heap.count == selection->size)
        group->bar = group->heap.items[0].score;
}

// Nearly every point of a large sweep ends here, so the loop has no branch.
static size_t pick_ranked(Selection *selection, const Group *group, const Candidates *candidates,
                          size_t start, size_t end) {
    double bar = group->bar;
    if (end - start > 4 && group->heap.count == selection->size &&
        key_at(candidates, start).point > group->heap.items[0].point)
        bar = nextafter(bar, INFINITY); // a tie would lose
    const double *values = candidates->slots[selection->score_slots[0]];
    const double *feasible = candidates->feasible;
    double sign = selection->signs[0];
    size_t count = 0;
    for (size_t i = start; i < end; i++) {
        selection->picks[count] = (uint16_t)i;
        count += (size_t)((sign * values[i] >= bar) & (feasible[i] > 0));
    }
    return count;
}

// False if one is NaN.
static bool read_scores(Selection *selection, const Candidates *candidates, size_t i) {
    bool valid = true;
    for (size_t k = 0; k < selection->outline->objectives.count; k++) {
        selection->scores[k] =
            selection->signs[k] * candidates->slots[selection->score_slots[k]][i];
        valid &= !isnan(selection->scores[k]);
    }
    return valid;
}

static size_t pick_undominated(Selection *selection, const Group *group,
                               const Candidates *candidates, size_t start, size_t end) {
    size_t width = group->frontier.width;
    size_t count = 0;
    const double *cover = NULL; // what covered one point is likely to cover the next
    for (size_t i = start; i < end; i++) {
        if (candidates->feasible[i] == 0 || !read_scores(selection, candidates, i))
            continue;
        uint32_t *tag;
        if (end - start > 1 && !(cover && scores_cover(cover, selection->scores, width)))
            cover = frontier_cover(&group->frontier, selection->scores, &tag);
        if (!cover || scores_cover(selection->scores, cover, width))
            selection->picks[count++] = (uint16_t)i;
    }
    return count;
}

static void evict(void *members, uint32_t member) {
    members_evict(members, member);
}

static void admit_undominated(Selection *selection, Group *group, const Candidates *candidates,
                              size_t i) {
    Members *members = &selection->members;
    uint32_t *ties;
    read_scores(selection, candidates, i);
    const double *cover = frontier_cover(&group->frontier, selection->scores, &ties);
    if (cover && !scores_cover(selection->scores, cover, group->frontier.width))
        return;
    uint32_t member =
        members_add(members, key_at(candidates, i), candidates->slots, i, cover ? *ties : 0);
    if (cover)
        *ties = member;
    else if (!frontier_add(&group->frontier, selection->scores, member, evict, members))
        members->failed = true;
}

// Scores often rise all along an axis, and then each pick would evict the one before. So picks are
// tried from coarse to fine: every 512th, then every 256th, and so on.
static void offer_run(Selection *selection, const Candidates *candidates, size_t start,
                      size_t end) {
    Group *group = find_group(selection, candidates, start);
    if (!group)
        return;
    bool ranked = selection->size != SELECT_FRONTIER;
    size_t count = ranked ? pick_ranked(selection, group, candidates, start, end)
                          : pick_undominated(selection, group, candidates, start, end);
    size_t step = count > 0;
    while (step && 2 * step <= count)
        step *= 2;
    for (; step > 0; step /= 2)
        for (size_t k = step; k <= count; k += 2 * step)
            (ranked ? admit_ranked : admit_undominated)(selection, group, candidates,
                                                        selection->picks[count - k]);
}

// Where the `per` values first differ from those at `start`.
static size_t end_of_run(const Selection *selection, const Candidates *candidates, size_t start) {
    size_t count = selection->outline->per.count;
    for (size_t end = start + 1; count && end < candidates->count; end++)
        for (size_t k = 0; k < count; k++) {
            const double *values = candidates->slots[selection->per_slots[k]];
            if (double_bits(values[end]) != double_bits(values[start]))
                return end;
        }
    return candidates->count;
}

void selection_offer(Selection *selection, const Candidates *candidates) {
    for (size_t start = 0; start < candidates->count && !selection->members.failed;) {
        if (candidates->feasible[start] == 0) {
            start++;
            continue;
        }
        size_t end = end_of_run(selection, candidates, start);
        offer_run(selection, candidates, start, end);
        start = end;
    }
}

void selection_offer_row(Selection *selection, const Row *row) {
    double feasible = row->feasible;
    for (size_t slot = 0; slot < selection->outline->slot_count; slot++)
        selection->row_slots[slot] = &row->values[slot];
    selection_offer(selection, &(Candidates){.slots = selection->row_slots,
                                             .feasible = &feasible,
                                             .count = 1,
                                             .model = row->model,
                                             .first = row->point});
}

bool selection_flush(Selection *selection, Rows *added, RowKeys *evicted) {
    return members_flush(&selection->members, added, evicted);
}
