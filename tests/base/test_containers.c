#include "base/arena.h"
#include "base/array.h"
#include "base/buffer.h"
#include "base/hash.h"
#include "base/index.h"
#include "support/test.h"

static void arena_memory_is_zeroed_aligned_and_apart(void **state) {
    (void)state;
    Arena arena = {0};
    unsigned char *blocks[200];
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        blocks[i] = arena_allocate(&arena, i * i + 1, 1);
        require_that(blocks[i], "out of memory");
        assert_int_equal((uintptr_t)blocks[i] % _Alignof(max_align_t), 0);
        assert_int_equal(blocks[i][0] + blocks[i][i * i], 0);
        memset(blocks[i], (int)i, i * i + 1);
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        assert_true(blocks[i][0] == i && blocks[i][i * i] == i);
    arena_free(&arena);
    assert_non_null(arena_allocate(&arena, 0, 8));
    assert_null(arena_allocate(&arena, SIZE_MAX / 2, 4));
    assert_string_equal(arena_string(&arena, "abc", 2), "ab");
    assert_int_equal(strlen(arena_format(&arena, "%50000d", 1)), 50000);
    arena_free(&arena);
}

static void an_array_survives_a_growth_that_fails(void **state) {
    (void)state;
    ARRAY(size_t) array = {0};
    for (size_t i = 0; i < 1000; i++)
        require_that(ARRAY_PUSH(&array, i * i), "out of memory");
    assert_false(ARRAY_RESERVE(&array, SIZE_MAX / 2));
    require_that(array.items, "the items are lost");
    assert_int_equal(array.count, 1000);
    assert_int_equal(array.items[999], 998001);
    free(array.items);
}

static void a_buffer_grows_and_is_always_a_string(void **state) {
    (void)state;
    Buffer buffer = {0};
    assert_string_equal(buffer_text(&buffer), "");
    for (int i = 0; i < 1000; i++)
        buffer_format(&buffer, "%03d", i);
    assert_int_equal(buffer.length, 3000);
    assert_string_equal(buffer.text + 2994, "998999");
    buffer_clear(&buffer);
    buffer_add_bytes(&buffer, "abc", 2);
    buffer_add(&buffer, "z");
    buffer.failed = true;
    buffer_add(&buffer, "dropped");
    assert_string_equal(buffer_text(&buffer), "abz");
    buffer_free(&buffer);
}

static void an_index_finds_every_item_of_a_hash(void **state) {
    (void)state;
    enum { HASHES = 1000, SHARERS = 3 };
    Index index = {0};
    IndexSearch search = index_search(&index, 1);
    uint32_t item;
    assert_false(index_next(&search, &item));
    for (item = 0; item < HASHES * SHARERS; item++)
        assert_true(index_add(&index, hash_word(0, item % HASHES), item));
    for (uint32_t key = 0; key <= HASHES; key++) {
        size_t found = 0;
        for (search = index_search(&index, hash_word(0, key)); index_next(&search, &item); found++)
            assert_int_equal(item % HASHES, key);
        assert_int_equal(found, key < HASHES ? SHARERS : 0);
    }
    index_free(&index);
}

// Databases hold fingerprints made with these. The values are the formulas' in exact integers.
static void hashes_never_change(void **state) {
    (void)state;
    assert_int_equal(hash_word(1, 2), 0x8849CF3EB5994017U);
    assert_int_equal(hash_bytes(7, "λ = 1", 6), 0xA32BFE51F7F04768U);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arena_memory_is_zeroed_aligned_and_apart),
        cmocka_unit_test(an_array_survives_a_growth_that_fails),
        cmocka_unit_test(a_buffer_grows_and_is_always_a_string),
        cmocka_unit_test(an_index_finds_every_item_of_a_hash),
        cmocka_unit_test(hashes_never_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
