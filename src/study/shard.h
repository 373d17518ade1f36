// Splits a study's points among shards. They are cut into pieces and dealt out in rounds, a piece
// to each shard, with the order turned by the golden ratio from round to round. So an axis rarely
// keeps step with the dealing, and shards cost alike. Shards' files depend on this staying as it
// is.
#pragma once

#include <stdint.h>

enum { SHARD_LIMIT = 1000000 };

typedef struct {
    uint64_t piece;         // points
    uint64_t size;          // the points of this shard
    uint32_t number, count; // from 1
} Shard;

Shard shard_of(uint64_t point_count, uint32_t number, uint32_t count);

// The point at a position in the shard, from 0. Points ascend with positions. `run` is set to how
// many consecutive points start there, as far as the piece goes.
uint64_t shard_point(const Shard *shard, uint64_t position, uint64_t *run);

// The reverse, for any shard of the same split: the number of the shard that has the point.
uint32_t shard_locate(const Shard *shard, uint64_t point, uint64_t *position);
