/* The automatic method, in blocks of bounded memory: Denoise cleans the samples of a block, and its
 * tiles are enlarged from those. */
#pragma once

#include "image/resample/resample.h"

typedef struct {
    const Resampling *resampling;
    const RefitDenoiseOptions *cleaning;
    const RefitNoise *noise;
    const RefitBuffer *input, *output;
} EnlargeCall;

/* The part of the picture whose cleaned samples `output` is made from. */
RefitRect enlarge_blocks_samples(const Resampling *resampling, RefitRect output);

RefitStatus enlarge_blocks(Job *job, const EnlargeCall *call);
