/* Resamples the image through one facet. Colours are weighted by alpha. */
#pragma once

#include "base/buffer.h"
#include "filters/warp/inverse.h"

typedef struct {
    const RefitBuffer *input;
    RefitRect image;
    bool fades; /* the image has alpha, and beyond it is nothing */
    bool draft; /* interpolates linearly */
} WarpSource;

#define WARP_QUEUE_LENGTH 128

/* Pixels that are still to be sampled, and whose footprints lie inside the image. There is room
 * for a vector more. */
typedef struct {
    int count;
    float *pixel[WARP_QUEUE_LENGTH + 4];
    /* In the image, a fraction of a pixel to the right of and below pixel (x, y). */
    int x[WARP_QUEUE_LENGTH + 4], y[WARP_QUEUE_LENGTH + 4];
    float right[WARP_QUEUE_LENGTH + 4], below[WARP_QUEUE_LENGTH + 4];
    WarpFootprint footprint[WARP_QUEUE_LENGTH + 4]; /* of wide ones */
} WarpQueue;

/* A facet has only a few pixels of a row. Queued, those of many rows go through one tight loop. */
typedef struct {
    WarpQueue plain, wide;
} WarpQueues;

/* Pixels of one row. */
typedef struct {
    WarpPoint first; /* the centre of the first */
    int count;
    float *pixels;
} WarpSpan;

typedef struct {
    /* Writes or queues the pixels of spans of one facet. */
    void (*add)(const WarpSource *source, const WarpInverse *inverse, const WarpSpan *spans,
                int count, WarpQueues *queues);
    /* Writes what is queued. */
    void (*finish)(const WarpSource *source, WarpQueues *queues);
} WarpSampler;

KERNEL_DECLARE(const WarpSampler, warp_sampler);
extern const WarpSampler warp_reference_sampler;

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
