/* Enlarging a picture with a tensor product of interpolants. */
#pragma once

#include "base/job.h"
#include "image/resample/axis.h"

/* The picture lies at `image`, and its enlargement at (0, 0). */
typedef struct {
    RefitRect image;
    ResampleAxis across, down;
} Resampling;

/* The part of the picture that `output` is made from. A NULL kernel takes the nearest pixel. */
RefitRect resample_reach(const Resampling *resampling, const ResampleKernel *kernel,
                         RefitRect output);

/* `input` holds the reach. Alpha weighs the colours, and is itself kept within 0 to 1. */
RefitStatus resample(Job *job, const Resampling *resampling, const ResampleKernel *kernel,
                     const RefitBuffer *input, const RefitBuffer *output);

/* Gives an output pixel the nearest input pixel if that has a value that is not finite, so that a
 * gap in the data keeps its shape. */
void resample_keep_gaps(const Resampling *resampling, const RefitBuffer *input,
                        const RefitBuffer *output);
