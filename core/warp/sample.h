/* Resamples the image through one facet. Colours are weighted by alpha. */
#pragma once

#include "base/buffer.h"
#include "warp/inverse.h"

typedef struct {
    const RefitBuffer *input;
    RefitRect image;
    bool fades; /* the image has alpha, and beyond it is nothing */
} WarpSource;

#define WARP_ROW_LENGTH 128

/* Pixels of one row that are still to be sampled, and whose footprints lie inside the image. */
typedef struct {
    int count;
    int column[WARP_ROW_LENGTH + MAX_LANES];
    /* In the image, a fraction of a pixel to the right of and below pixel (x, y). */
    int x[WARP_ROW_LENGTH + MAX_LANES], y[WARP_ROW_LENGTH + MAX_LANES];
    float right[WARP_ROW_LENGTH + MAX_LANES], below[WARP_ROW_LENGTH + MAX_LANES];
} WarpQueue;

/* A facet has only a few pixels of a row. Queued, those of all facets go through one tight loop. */
typedef struct {
    float *pixels;
    WarpQueue plain, wide;
    WarpFootprint footprints[WARP_ROW_LENGTH]; /* of the wide ones */
} WarpRow;

static inline void warp_row_begin(WarpRow *row, float *pixels)
{
    row->pixels = pixels;
    row->plain.count = row->wide.count = 0;
}

typedef struct {
    /* Writes or queues `count` pixels from `column` on. The first has its centre at `first`. */
    void (*add)(const WarpSource *source, const WarpInverse *inverse, WarpPoint first, int column,
                int count, WarpRow *row);
    /* Writes what is queued. */
    void (*finish)(const WarpSource *source, const WarpRow *row);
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
