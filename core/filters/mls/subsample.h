/* Random subsampling: a pixel is a knot if the hash of seed and position is small enough. */
#pragma once

#include <stdint.h>

/* A bijection on 32 bits that spreads each of them over all. For scalars and vectors alike. */
#define SUBSAMPLE_MIX(bits)                                                                        \
    do {                                                                                           \
        (bits) = ((bits) ^ ((bits) >> 16)) * 0x85ebca6bu;                                          \
        (bits) = ((bits) ^ ((bits) >> 13)) * 0xc2b2ae35u;                                          \
        (bits) ^= (bits) >> 16;                                                                    \
    } while (0)

/* An odd step, so that columns whose keys lie close together are no shifted copies. */
#define SUBSAMPLE_ROW_STEP 0x9e3779b1u

/* The hash of (x, y) is this key, xor y times the row step, mixed. */
static inline uint32_t subsample_column_key(uint32_t seed, int x)
{
    uint32_t key = seed + SUBSAMPLE_ROW_STEP;
    SUBSAMPLE_MIX(key);
    key ^= (uint32_t)x * SUBSAMPLE_ROW_STEP;
    SUBSAMPLE_MIX(key);
    return key;
}

/* Hashes below this are knots, for 0 <= fraction < 1. */
static inline uint32_t subsample_threshold(double fraction)
{
    return (uint32_t)(fraction * 0x1p32);
}
