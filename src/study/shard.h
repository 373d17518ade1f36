// Splits a study's points among shards, so that each gets its share of every level of every axis.
// Databases record only how many of its points a shard has done, so the split must never change.
#pragma once

#include "base/error.h"
#include "store/outline.h"

enum { SHARD_LIMIT = 1000000 };

// A run of consecutive points.
typedef struct {
    uint64_t point, count;
    uint64_t position; // of its first point in the shard, from 0
} Piece;

typedef struct {
    Piece *pieces; // in the order of their points
    size_t piece_count;
    uint64_t size; // points
} Shard;

// Shard `number` of `count`, from 1. It depends on the lengths of the axes alone.
bool shard_deal(Shard *shard, const Outline *outline, uint32_t number, uint32_t count,
                Error *error);
void shard_free(Shard *shard);

// What is left of a piece from a position on, which is less than the shard's size.
Piece shard_piece_from(const Shard *shard, uint64_t position);
