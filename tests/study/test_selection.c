// Random rows, offered in blocks with flushes between, against brute force.
#include "base/hash.h"
#include "study/selection.h"
#include "support/test.h"

enum { ROWS = 1500, MOST_OBJECTIVES = 5, SLOTS = MOST_OBJECTIVES + 1 };

typedef struct {
    Outline outline;
    OutlineColumn columns[SLOTS]; // the group, then the objectives
    Objective objectives[MOST_OBJECTIVES];
    double values[SLOTS][ROWS], feasible[ROWS];
    uint64_t random;
} Case;

static uint64_t below(Case *test, uint64_t limit) {
    return (test->random = hash_word(test->random, 1)) % limit;
}

// Scores lie near a plane, so that frontiers are large; they may be coarse, sorted, or drifting.
static void make_case(Case *test, uint64_t seed) {
    static const size_t group = 0;
    test->random = seed;
    size_t width = 1 + seed % MOST_OBJECTIVES;
    test->outline = (Outline){.columns = {test->columns, SLOTS},
                              .objectives = {test->objectives, width},
                              .per = {&group, below(test, 2)},
                              .slot_count = SLOTS};
    uint64_t levels = below(test, 2) ? 6 : 100000;
    bool sorted = below(test, 2);
    double drift = below(test, 2) ? 0 : (double)levels / 400;
    uint64_t run = below(test, 2) ? 1 : 100;
    for (size_t k = 0; k < SLOTS; k++)
        test->columns[k].slot = (int)k;
    for (size_t k = 0; k < width; k++)
        test->objectives[k] = (Objective){k + 1, below(test, 2)};
    for (size_t i = 0; i < ROWS; i++) {
        test->values[0][i] = (double[]){0.0, 1, -0.0, NAN}[i / run % 4];
        test->feasible[i] = below(test, 10) > 0;
        double rest = (double)below(test, 2) + floor(drift * (double)i);
        for (size_t k = 0; k < width; k++) {
            double score = k + 1 == width ? rest
                           : sorted && !k ? floor((double)(i * levels) / ROWS)
                                          : (double)below(test, levels);
            rest -= score;
            score = below(test, 2000) ? score : -INFINITY;
            test->values[k + 1][i] = test->objectives[k].maximize ? score : -score;
        }
    }
}

static double score_of(const Case *test, size_t k, size_t i) {
    return test->objectives[k].maximize ? test->values[k + 1][i] : -test->values[k + 1][i];
}

static bool outranks(const Case *test, uint64_t size, size_t a, size_t b) {
    const double *groups = test->values[0];
    bool rivals = !test->outline.per.count || groups[a] == groups[b] ||
                  (isnan(groups[a]) && isnan(groups[b]));
    if (!rivals || test->feasible[a] == 0)
        return false;
    if (size != SELECT_FRONTIER)
        return score_of(test, 0, a) > score_of(test, 0, b) ||
               (score_of(test, 0, a) == score_of(test, 0, b) && a < b);
    bool better = false;
    for (size_t k = 0; k < test->outline.objectives.count; k++) {
        if (score_of(test, k, a) < score_of(test, k, b))
            return false;
        better |= score_of(test, k, a) > score_of(test, k, b);
    }
    return better;
}

static void apply_flush(const Case *test, Selection *selection, bool *held) {
    Rows added = rows_empty(SLOTS);
    RowKeys evicted = {0};
    assert_true(selection_flush(selection, &added, &evicted));
    for (size_t i = 0; i < evicted.count; i++) {
        assert_true(held[evicted.items[i].point - 1]);
        held[evicted.items[i].point - 1] = false;
    }
    for (size_t i = 0; i < added.count; i++) {
        const Row *row = rows_at(&added, i);
        assert_false(held[row->point - 1]);
        held[row->point - 1] = true;
        for (size_t slot = 0; slot < SLOTS; slot++)
            assert_memory_equal(&row->values[slot], &test->values[slot][row->point - 1], 8);
    }
    rows_free(&added);
    free(evicted.items);
}

static void check_selection(Case *test, uint64_t size) {
    Selection *selection = selection_new(&test->outline, size);
    bool held[ROWS] = {0};
    bool backwards = below(test, 2);
    for (size_t done = 0, count; done < ROWS; done += count) {
        count = 1 + below(test, ROWS - done < 300 ? ROWS - done : 300);
        size_t first = backwards ? ROWS - done - count : done;
        const double *slots[SLOTS];
        for (size_t slot = 0; slot < SLOTS; slot++)
            slots[slot] = test->values[slot] + first;
        selection_offer(selection, &(Candidates){.slots = slots,
                                                 .feasible = test->feasible + first,
                                                 .count = count,
                                                 .first = first + 1});
        if (below(test, 2))
            apply_flush(test, selection, held);
    }
    apply_flush(test, selection, held);
    uint64_t room = size == SELECT_FRONTIER ? 1 : size;
    for (size_t i = 0; i < ROWS; i++) {
        uint64_t ahead = 0;
        for (size_t k = 0; k < ROWS && ahead < room; k++)
            ahead += outranks(test, size, k, i);
        assert_int_equal(held[i], test->feasible[i] != 0 && ahead < room);
    }
    selection_free(selection);
}

static void selections_match_brute_force(void **state) {
    (void)state;
    Case *test = calloc(1, sizeof *test);
    require_that(test, "out of memory");
    for (uint64_t seed = 0; seed < 40; seed++) {
        make_case(test, seed);
        check_selection(test, SELECT_FRONTIER);
        check_selection(test, 1 + below(test, 2) * below(test, 400));
    }
    free(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(selections_match_brute_force)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
