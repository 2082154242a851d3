/* The caller's pixels: checking, addressing and reading them. */
#pragma once

#include <math.h>

#include "base/job.h"
#include "base/rect.h"

/* Floats in one pixel. */
static inline int buffer_depth(const RefitBuffer *buffer)
{
    return buffer->channels + buffer->alpha;
}

static inline ptrdiff_t buffer_stride(const RefitBuffer *buffer)
{
    return buffer->stride ? buffer->stride : (ptrdiff_t)buffer->rect.width * buffer_depth(buffer);
}

static inline float *buffer_at(const RefitBuffer *buffer, int x, int y)
{
    return buffer->pixels + (y - buffer->rect.y) * buffer_stride(buffer) +
           (ptrdiff_t)(x - buffer->rect.x) * buffer_depth(buffer);
}

/* The same memory, cut to `rect`, which lies inside. */
static inline RefitBuffer buffer_crop(const RefitBuffer *buffer, RefitRect rect)
{
    return (RefitBuffer){buffer_at(buffer, rect.x, rect.y), buffer_stride(buffer), rect,
                         buffer->channels, buffer->alpha};
}

/* Beyond this, sums may overflow a float, and a number is mostly a code for "no data". Such a pixel
 * is no sample, but neither is it missing: it stays as it is. */
#define LARGEST_SAMPLE 1e30f

/* Alpha cut to 0..1, NaN as 0. */
static inline float alpha_confidence(float alpha)
{
    return alpha > 0 ? (alpha < 1 ? alpha : 1) : 0;
}

/* How far a pixel counts as a sample: its alpha, or 0 if a value is not finite or too large. */
static inline float pixel_confidence(const float *pixel, int channels, bool alpha)
{
    bool finite = true;
    for (int c = 0; c < channels; c++)
        finite &= fabsf(pixel[c]) <= LARGEST_SAMPLE;
    const float confidence = alpha ? alpha_confidence(pixel[channels]) : 1;
    return finite ? confidence : 0;
}

/* How far a pixel is there, and needs no filling: its alpha, or 0 if a value is not finite. */
static inline float pixel_presence(const float *pixel, int channels, bool alpha)
{
    bool finite = true;
    for (int c = 0; c < channels; c++)
        finite &= isfinite(pixel[c]) != 0;
    return !finite ? 0 : alpha ? alpha_confidence(pixel[channels]) : 1;
}

RefitStatus buffer_check(Job *job, const char *name, const RefitBuffer *buffer);

/* Checks that both are valid, have the same channels and alpha, and share no memory. */
RefitStatus buffer_check_apart(Job *job, const RefitBuffer *input, const RefitBuffer *output);

/* Also that the output lies inside the input: all that refit.h asks of most filters' buffers. */
RefitStatus buffer_check_pair(Job *job, const RefitBuffer *input, const RefitBuffer *output);

/* Copies to->rect, which lies inside `from`. */
void buffer_copy(const RefitBuffer *from, const RefitBuffer *to);

/* Packed rows, released with memory_free(buffer->pixels). */
RefitStatus buffer_new(Job *job, RefitRect rect, int channels, bool alpha, RefitBuffer *buffer);

RefitStatus source_check(Job *job, const RefitSource *source);

/* Reads piece->rect, and polls the job. Calling thread only. */
RefitStatus source_read(Job *job, const RefitSource *source, const RefitBuffer *piece);
