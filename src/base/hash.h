// Hashing for tables and fingerprints. Not for secrets.
#pragma once

#include <stdint.h>
#include <string.h>

// Databases hold fingerprints made with these, so they must not change.
static inline uint64_t hash_word(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0xBF58476D1CE4E5B9U + 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32) * 0x94D049BB133111EBU;
    return hash ^ hash >> 29;
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    const unsigned char *byte = bytes;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ byte[i]) * 0x100000001B3U;
    return hash_word(hash, size);
}

// From 0 to 1, as if at random.
static inline double hash_fraction(uint64_t word) {
    return (double)(hash_word(1, word) >> 11) * 0x1p-53;
}

static inline uint64_t double_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}
