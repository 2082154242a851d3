/* JPEG's view of pixels: YCbCr in 8-bit levels, sampled chroma, and blocks of 8x8 cosines. */
#pragma once

#include "base/buffer.h"

#define JPEG_SIDE 8
#define JPEG_FREQUENCIES (JPEG_SIDE * JPEG_SIDE)
#define JPEG_PATCH_SIDE (2 * JPEG_SIDE)
#define JPEG_LEVELS 255.0f

/* Y = R red + B blue + the rest green, Cb = (B - Y) / CB_SPAN and Cr = (R - Y) / CR_SPAN. */
#define JPEG_RED 0.299f
#define JPEG_BLUE 0.114f
#define JPEG_CB_SPAN (2 * (1 - JPEG_BLUE))
#define JPEG_CR_SPAN (2 * (1 - JPEG_RED))

/* Samples or coefficients, row by row. */
typedef struct {
    float at[JPEG_FREQUENCIES];
} JpegBlock;

/* Y - 128, Cb and Cr of up to 2x2 blocks of pixels. */
typedef struct {
    float plane[3][JPEG_PATCH_SIDE][JPEG_PATCH_SIDE];
} JpegPatch;

/* How many pixels make a sample, and how a decoder made the pixels again. */
typedef struct {
    int width, height; /* 1 or 2 */
    bool linear;       /* by libjpeg's "fancy" upsampling, and not by repeating the sample */
} JpegSampling;

#define JPEG_FULL_SAMPLING ((JpegSampling){1, 1, false})

/* What a reader returns for pixels that no decoder can have given. */
#define JPEG_UNUSABLE (-1)

/* The last block corner at or before `position`, on a grid that has one at `origin`. */
static inline int jpeg_corner_before(int position, int origin, int period)
{
    return position - ((position - origin) % period + period) % period;
}

/* Reads the 8x8 pixels at x, y into that column and row of blocks; only luma from one channel.
 * Returns how many of their values are clipped, or JPEG_UNUSABLE if a pixel is missing. */
int jpeg_read_block(const RefitBuffer *image, int x, int y, JpegPatch *patch, int column, int row);

/* The same for the blocks of one unit of this sampling. */
int jpeg_read_patch(const RefitBuffer *image, int x, int y, JpegSampling sampling,
                    JpegPatch *patch);

/* Sets `linear` as the decoded chroma of a unit shows it. */
JpegSampling jpeg_upsampling_of(const JpegPatch *patch, JpegSampling sampling);

/* The coefficients of the samples that a plane shows from x, y on. */
JpegBlock jpeg_transform(const JpegPatch *patch, int plane, int x, int y, JpegSampling sampling);

JpegBlock jpeg_transform_back(const JpegBlock *coefficients);

/* For |value| < 2^22. Unlike rintf, it is no call on any processor. */
static inline float jpeg_round(float value)
{
    return value + 0x1.8p23f - 0x1.8p23f;
}
