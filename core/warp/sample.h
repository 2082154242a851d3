/* Resamples the image through one facet. Colours are weighted by alpha. */
#pragma once

#include "base/buffer.h"
#include "warp/inverse.h"

typedef struct {
    const RefitBuffer *input;
    RefitRect image;
    bool fades; /* the image has alpha, and beyond it is nothing */
} WarpSource;

/* Writes `count` pixels of a row, of which the first has its centre at `first`. */
typedef void WarpSampler(const WarpSource *source, const WarpInverse *inverse, WarpPoint first,
                         int count, float *pixels);

KERNEL_DECLARE(WarpSampler, warp_sample);
WarpSampler warp_reference_sample;

/* Beside transparency the negative weights can all but cancel the positive ones, and the colour
 * would be noise. So for the colour they are cut to this share of those. */
#define WARP_NEGATIVE_SHARE 0.5f

/* One pixel, in double precision. The kernels leave their rare cases to it. */
void warp_reference_pixel(const WarpSource *source, const WarpSpot *spot, float *pixel);

/* Whether a pixel is visible, but has no value. */
static inline bool warp_is_void(const RefitBuffer *buffer, const float *pixel)
{
    return pixel_confidence(pixel, buffer->channels, false) == 0 &&
           (!buffer->alpha || pixel[buffer->channels] > 0);
}
