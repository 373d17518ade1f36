#include "study/shard.h"

enum { LEAST_ROUNDS = 128, LONGEST_PIECE = 1 << 16 };

// floor(count*frac(round*golden ratio))
static uint64_t turn(const Shard *shard, uint64_t round) {
    return (round * 0x9E3779B97F4A7C15U >> 32) * shard->count >> 32;
}

static uint64_t start_of_piece(const Shard *shard, uint64_t round) {
    uint64_t place = (shard->number - 1 + turn(shard, round)) % shard->count;
    return (round * shard->count + place) * shard->piece;
}

Shard shard_of(uint64_t point_count, uint32_t number, uint32_t count) {
    uint64_t piece = point_count / count / LEAST_ROUNDS;
    piece = count == 1 ? point_count : piece > LONGEST_PIECE ? LONGEST_PIECE : piece ? piece : 1;
    Shard shard = {.piece = piece, .number = number, .count = count};
    uint64_t whole_rounds = point_count / piece / count;
    uint64_t start = start_of_piece(&shard, whole_rounds);
    uint64_t rest = start < point_count ? point_count - start : 0;
    shard.size = whole_rounds * piece + (rest < piece ? rest : piece);
    return shard;
}

uint64_t shard_point(const Shard *shard, uint64_t position, uint64_t *run) {
    *run = shard->piece - position % shard->piece;
    return start_of_piece(shard, position / shard->piece) + position % shard->piece + 1;
}

uint32_t shard_locate(const Shard *shard, uint64_t point, uint64_t *position) {
    uint64_t piece = (point - 1) / shard->piece;
    uint64_t round = piece / shard->count;
    *position = round * shard->piece + (point - 1) % shard->piece;
    return (uint32_t)((piece % shard->count + shard->count - turn(shard, round)) % shard->count) +
           1;
}
