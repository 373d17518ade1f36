#include "base/array.h"
#include "base/hash.h"
#include "study/shard.h"
#include "support/test.h"

#include <stdlib.h>

enum { MOST_AXES = 5 };

typedef struct {
    OutlineAxis axes[MOST_AXES];
    Outline outline;
} Box;

// The lengths end at the first 0.
static const Outline *outline_of(Box *box, const uint64_t lengths[MOST_AXES]) {
    size_t count = 0;
    while (count < MOST_AXES && lengths[count])
        count++;
    box->outline = (Outline){.axes = {box->axes, count}, .point_count = 1};
    for (size_t i = count; i-- > 0; box->outline.point_count *= lengths[i])
        box->axes[i] = (OutlineAxis){.count = lengths[i], .stride = box->outline.point_count};
    return &box->outline;
}

static uint64_t draw(uint64_t *seed, uint64_t count) {
    return (*seed = hash_word(*seed, 1)) % count;
}

static const Outline *draw_outline(Box *box, uint64_t *seed, uint64_t most_points) {
    static const uint64_t usual[] = {1, 2, 2, 3, 4, 5, 8, 10, 13, 16, 21, 34, 64, 89, 100, 1000};
    uint64_t lengths[MOST_AXES] = {0};
    for (uint64_t i = 0, count = 1 + draw(seed, MOST_AXES); i < count; i++) {
        lengths[i] = draw(seed, 4) ? usual[draw(seed, COUNT_OF(usual))] : 1 + draw(seed, 300);
        lengths[i] = lengths[i] <= most_points ? lengths[i] : most_points;
        most_points /= lengths[i];
    }
    return outline_of(box, lengths);
}

static uint32_t draw_shard_count(uint64_t *seed) {
    static const uint32_t usual[] = {2, 3, 4, 5, 7, 8, 10, 13, 16, 21, 32, 50, 64, 100};
    return usual[draw(seed, COUNT_OF(usual))];
}

static Shard dealt(const Outline *outline, uint32_t number, uint32_t count) {
    Shard shard;
    Error error;
    assert_ok(shard_deal(&shard, outline, number, count, &error), error);
    return shard;
}

static void assert_partition(const Outline *outline, uint32_t count) {
    bool *taken = calloc(outline->point_count + 1, sizeof *taken);
    assert_non_null(taken);
    uint64_t total = 0;
    for (uint32_t number = 1; number <= count; number++) {
        Shard shard = dealt(outline, number, count);
        uint64_t previous = 0;
        for (uint64_t position = 0; position < shard.size; position++) {
            Piece piece = shard_piece_from(&shard, position);
            assert_true(piece.point > previous && piece.count >= 1);
            assert_true(piece.point + piece.count - 1 <= outline->point_count);
            assert_false(taken[piece.point]);
            taken[previous = piece.point] = true;
        }
        assert_true(shard.size > 0 || count > outline->point_count);
        total += shard.size;
        shard_free(&shard);
    }
    assert_int_equal(total, outline->point_count);
    free(taken);
}

static void shards_partition_the_points(void **state) {
    (void)state;
    Box box;
    uint64_t seed = 1;
    for (uint32_t count = 1; count <= 3; count++)
        assert_partition(outline_of(&box, (uint64_t[MOST_AXES]){0}), count);
    for (int trial = 0; trial < 200; trial++)
        assert_partition(draw_outline(&box, &seed, 60000),
                         trial % 10 ? draw_shard_count(&seed) : 1);
}

static void the_largest_study_is_dealt_evenly(void **state) {
    (void)state;
    static const uint64_t shapes[][MOST_AXES] = {
        {1000000000000000}, {31622776, 31622776}, {997, 1009, 991, 1013, 983}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        for (uint32_t count = 10; count <= SHARD_LIMIT; count *= 10) {
            Box box;
            Shard shard = dealt(outline_of(&box, shapes[i]), count, count);
            Piece last = shard_piece_from(&shard, shard.size - 1);
            assert_true(last.point <= box.outline.point_count && shard.piece_count < 200000);
            assert_close((double)shard.size, (double)box.outline.point_count / count, 0.001);
            shard_free(&shard);
        }
}

// The shard's points at each level of the axis. The caller frees them.
static double *count_levels(const Shard *shard, const OutlineAxis *axis) {
    double *counts = calloc(axis->count, sizeof *counts);
    assert_non_null(counts);
    for (const Piece *piece = shard->pieces; piece < shard->pieces + shard->piece_count; piece++)
        for (uint64_t point = piece->point; point < piece->point + piece->count; point++)
            counts[axis_level(axis, point)]++;
    return counts;
}

// The greatest cost of any shard on any axis, as a multiple of a fair share.
typedef struct {
    double one_level; // all the cost is at one level, of an axis of at most 16
    double cubic;     // it grows as the cube of the level
    double excess;    // not a multiple: the points by which a shard misses its share of a level
} Worst;

static void weigh_axis(const Shard *shard, const OutlineAxis *axis, double share, Worst *worst) {
    double *counts = count_levels(shard, axis);
    double fair = share / (double)axis->count;
    double cost = 0;
    double fair_cost = 0;
    for (uint64_t level = 0; level < axis->count; level++) {
        worst->excess = fmax(worst->excess, fabs(counts[level] - fair));
        if (axis->count <= 16)
            worst->one_level = fmax(worst->one_level, counts[level] / fair);
        double cube = (double)((level + 1) * (level + 1) * (level + 1));
        cost += counts[level] * cube;
        fair_cost += fair * cube;
    }
    worst->cubic = fmax(worst->cubic, cost / fair_cost);
    free(counts);
}

// Over random grids and splits that give a shard `fewest` to `most` points.
static Worst find_worst(uint64_t fewest, uint64_t most, int trials) {
    Worst worst = {0};
    for (uint64_t seed = most; trials > 0;) {
        Box box;
        uint32_t count = draw_shard_count(&seed);
        const Outline *outline = draw_outline(&box, &seed, most * count);
        if (outline->point_count < fewest * count)
            continue;
        for (uint32_t number = 1; number <= count; number++) {
            Shard shard = dealt(outline, number, count);
            for (size_t i = 0; i < outline->axes.count; i++)
                weigh_axis(&shard, &box.axes[i], (double)outline->point_count / count, &worst);
            shard_free(&shard);
        }
        trials--;
    }
    return worst;
}

static void a_small_shard_has_its_share_of_each_level_to_two_points(void **state) {
    (void)state;
    assert_true(find_worst(1, 20, 500).excess < 2);
    Worst small = find_worst(20, 256, 500);
    assert_true(small.excess < 2 && small.cubic < 1.25);
}

static void shards_cost_alike_whichever_axis_is_costly(void **state) {
    (void)state;
    Worst worst = find_worst(256, 8000, 150);
    assert_true(worst.one_level < 1.15 && worst.cubic < 1.05);
    worst = find_worst(8000, 100000, 6);
    assert_true(worst.one_level < 1.15 && worst.cubic < 1.05);
}

static void a_lone_axis_is_shared_from_both_ends(void **state) {
    (void)state;
    for (uint32_t count = 2; count <= 10; count++)
        for (uint64_t each = 2; each <= 20; each += 2) {
            Box box;
            Shard shard = dealt(outline_of(&box, (uint64_t[MOST_AXES]){count * each}), 2, count);
            uint64_t sum = 0;
            for (size_t i = 0; i < shard.piece_count; i++)
                sum += shard.pieces[i].point;
            assert_int_equal(sum, each / 2 * (count * each + 1));
            shard_free(&shard);
        }
}

// Shards of one release are resumed and merged by the next, so these figures must never change.
static void the_dealing_is_that_of_format_1(void **state) {
    (void)state;
    static const struct {
        uint64_t lengths[MOST_AXES];
        uint32_t number, count;
        uint64_t hash;
    } pins[] = {{{6}, 1, 2, 0xA7EEF9A8D57C4944U},
                {{10, 4, 6}, 3, 7, 0x90F0B478808B9139U},
                {{3, 1009, 2}, 2, 2, 0x633BEC15D2117F79U},
                {{100, 100, 1000}, 617, 1000, 0xF6C084745BC7E726U},
                {{41, 1, 360, 1000}, 5, 8, 0x085847C830A7A4C0U},
                {{1000003}, 3, 3, 0xE285E84D7AC76FC3U},
                {{31622776, 31622776}, 99999, 100000, 0x38D0909693BDB9D2U}};
    for (size_t i = 0; i < COUNT_OF(pins); i++) {
        Box box;
        Shard shard = dealt(outline_of(&box, pins[i].lengths), pins[i].number, pins[i].count);
        uint64_t hash = 0;
        for (size_t k = 0; k < shard.piece_count; k++)
            hash = hash_word(hash_word(hash, shard.pieces[k].point), shard.pieces[k].count);
        assert_int_equal(hash, pins[i].hash);
        shard_free(&shard);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shards_partition_the_points),
        cmocka_unit_test(the_largest_study_is_dealt_evenly),
        cmocka_unit_test(a_small_shard_has_its_share_of_each_level_to_two_points),
        cmocka_unit_test(shards_cost_alike_whichever_axis_is_costly),
        cmocka_unit_test(a_lone_axis_is_shared_from_both_ends),
        cmocka_unit_test(the_dealing_is_that_of_format_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
