/* Selects the nearest of some candidates, and sums across lanes. */
#pragma once

#include "simd/vector.h"

INLINE int limit_count_within(const Vec *distance, int vectors, int32_t limit)
{
    VecInt within = {0};
    for (int i = 0; i < vectors; i++)
        within -= (VecInt)distance[i] <= limit;
    int count = 0;
    UNROLL
    for (int i = 0; i < LANES; i++)
        count += within[i];
    return count;
}

/* The bits of a distance that `wanted` candidates stay within, or more if they tie. Positive
 * floats are ordered like their bits, so halving these is a search on a logarithmic scale. */
INLINE int32_t limit_find(const Vec *distance, int vectors, int wanted, float guess)
{
    int32_t low = -1, high = 0x7f7fffff, limit, stride = 1 << 22;
    memcpy(&limit, &guess, sizeof limit);
    while (high - 1 > low) {
        const int count = limit_count_within(distance, vectors, limit);
        if (count == wanted)
            return limit;
        *(count < wanted ? &low : &high) = limit;
        /* Strides that double from the guess, until the limit lies between two tries. */
        const int32_t half = (int32_t)(((int64_t)high - low) / 2),
                      step = stride < half ? stride : half;
        limit = count < wanted ? low + step : high - step;
        stride = stride < 1 << 30 ? 2 * stride : stride;
    }
    return high;
}
