/* Random subsampling: a pixel is a knot if the hash of seed and position is small enough. */
#pragma once

#include "base/hash.h"

/* Hashes below this are knots, for 0 <= fraction < 1. */
static inline uint32_t subsample_threshold(double fraction)
{
    return (uint32_t)(fraction * 0x1p32);
}
