/* All channels of one pixel in a vector, for code that is built only once. */
#pragma once

#include "refit.h"

typedef float ChannelVec __attribute__((vector_size(REFIT_MAX_CHANNELS * sizeof(float))));

static inline ChannelVec channel_vec_min(ChannelVec a, ChannelVec b)
{
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        a[c] = a[c] < b[c] ? a[c] : b[c];
    return a;
}

static inline ChannelVec channel_vec_max(ChannelVec a, ChannelVec b)
{
    for (int c = 0; c < REFIT_MAX_CHANNELS; c++)
        a[c] = a[c] > b[c] ? a[c] : b[c];
    return a;
}
