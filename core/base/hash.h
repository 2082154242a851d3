/* Random bits that depend on a seed and a position alone, and so on no tiling. */
#pragma once

#include <stdint.h>

/* A bijection on 32 bits that spreads each of them over all. For scalars and vectors alike. */
#define HASH_MIX(bits)                                                                             \
    do {                                                                                           \
        (bits) = ((bits) ^ ((bits) >> 16)) * 0x85ebca6bu;                                          \
        (bits) = ((bits) ^ ((bits) >> 13)) * 0xc2b2ae35u;                                          \
        (bits) ^= (bits) >> 16;                                                                    \
    } while (0)

/* An odd step, so that columns whose keys lie close together are no shifted copies. */
#define HASH_ROW_STEP 0x9e3779b1u

/* The hash of (x, y) is this key, xor y times the row step, mixed. */
static inline uint32_t hash_column_key(uint32_t seed, int x)
{
    uint32_t key = seed + HASH_ROW_STEP;
    HASH_MIX(key);
    key ^= (uint32_t)x * HASH_ROW_STEP;
    HASH_MIX(key);
    return key;
}
