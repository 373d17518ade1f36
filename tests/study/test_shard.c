#include "study/shard.h"
#include "support/test.h"

static void assert_partition(uint64_t points, uint32_t count) {
    uint64_t total = 0;
    for (uint32_t number = 1; number <= count; number++) {
        Shard shard = shard_of(points, number, count);
        uint64_t previous = 0;
        for (uint64_t position = 0; position < shard.size; position++) {
            uint64_t run;
            uint64_t found;
            uint64_t point = shard_point(&shard, position, &run);
            assert_true(point > previous && point <= points && run >= 1);
            assert_int_equal(shard_locate(&shard, point, &found), number);
            assert_int_equal(found, position);
            previous = point;
        }
        total += shard.size;
    }
    assert_int_equal(total, points);
}

static void shards_partition_the_points(void **state) {
    (void)state;
    for (uint64_t points = 1; points < 30000; points += 1 + points / 2)
        for (uint32_t count = 1; count < 300; count += 1 + count / 2)
            assert_partition(points, count);
}

// One level of an axis is where all the cost lies, whatever that axis's stride.
static void shards_cost_alike(void **state) {
    (void)state;
    const uint64_t points = 1 << 15;
    for (uint32_t count = 2; count <= 8; count++)
        for (uint64_t stride = 1; stride <= points / 4; stride *= 2)
            for (uint32_t number = 1; number <= count; number++) {
                Shard shard = shard_of(points, number, count);
                double cost = 0;
                uint64_t run;
                for (uint64_t position = 0; position < shard.size; position++)
                    cost += (shard_point(&shard, position, &run) - 1) / stride % 4 == 3;
                assert_close(cost, (double)points / 4 / count, 0.25);
            }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shards_partition_the_points),
        cmocka_unit_test(shards_cost_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
